import { InputError, parseOptions, Random, range } from '@forestep/core';
import { execute, type Planned } from '@forestep/execution/execute';
import type { Plan } from '@forestep/runs';
import { buildPlan, type PlannedRun } from '@forestep/runs';
import { EXPERIMENT_METHODS, type ExperimentResult, GRIDS, simulateOptions } from '@forestep/simulation';
import { ColumnStore, columnNamed, resolveRoles, specFor } from '@forestep/specs';
import { forestOptions, resolveSettings } from '@forestep/stepwise';
import { chosenMethods } from '@forestep/study';
import { readTable } from '@forestep/table';
import type * as z from 'zod';
import type { ExperimentOptions } from './option-types.js';
import { experimentOptions } from './options.js';
import { parseRequest, writeCommand } from './request.js';
import { simulate } from './simulate.js';

const MOST_SIMULATED_CELLS = 5e8;

/** `usual` is the preset of the method `default`. */
async function planExperiment(
  options: z.output<typeof experimentOptions>,
  command: string,
  usual: string,
): Promise<Plan> {
  const grid = GRIDS[options.grid];
  const [models, rhos, sizes] = (['models', 'rho', 'rows'] as const).map((name) => [
    ...new Set(options[name] ?? grid[name]),
  ]);
  const { repeats = grid.repeats, trees, seed } = options;
  const methods = chosenMethods(options.methods ?? ['default', 'paper', 'backmse'], EXPERIMENT_METHODS);
  const cells = models.flatMap((model) =>
    rhos.flatMap((rho) => sizes.map((rows) => parseOptions(simulateOptions, { model, rho, rows }))),
  );
  if (repeats * cells.reduce((total, { rows, columns }) => total + rows * columns, 0) > MOST_SIMULATED_CELLS) {
    throw new InputError(
      `The grid's tables would not fit in memory. Lower --repeats or --rows, and run the rest with another --seed.`,
    );
  }

  const store = new ColumnStore();
  const backward = { forests: options.backForests, trees: options.backTrees };
  const runs: PlannedRun[] = [];
  for (const [index, { model, rho, rows }] of cells.flatMap((cell) => range(repeats).map(() => cell)).entries()) {
    const repeat = (index % repeats) + 1;
    // Each table has a seed of its own, which does not depend on what else is in the grid.
    const own = new Random(seed, model, rho, rows, repeat).below(2 ** 32);
    const table = await readTable(simulate({ model, rho, rows, seed: own }), { missing: ['none'] });
    const roles = resolveRoles(table, { target: 'y' });
    for (const method of methods) {
      const settings = resolveSettings(
        parseOptions(forestOptions, {
          preset: { backmse: 'honest', default: usual, thorough: 'default' }[method as string] ?? method,
          trees,
          seed: own,
        }),
      );
      if (method === 'thorough') settings.thorough = true;
      const spec = specFor(table, columnNamed(table, 'y').values, { roles, settings, store });
      const key = { model: String(model), rho: String(rho), rows: String(rows), method, repeat: String(repeat) };
      runs.push({ key, spec: { kind: 'trial', ...spec, backward: method === 'backmse' ? backward : undefined } });
    }
  }
  const settings = { models, rho: rhos, rows: sizes, repeats, methods, trees, seed, backward };
  const about = {
    title: 'Simulation study',
    command,
    settings,
    inputs: { by: [] },
    warnings: [],
  };
  return buildPlan(runs, store, { kind: 'experiment', ...about });
}

export async function plannedExperiment(request?: ExperimentOptions): Promise<Planned> {
  const { options, listeners, given } = parseRequest(experimentOptions, request);
  const command = writeCommand('experiment', undefined, given);
  const withPreset = (preset: string): Promise<Plan> => planExperiment(options, command, preset);
  return { plan: await withPreset('default'), withPreset, where: options, listeners };
}

/** Counts the signal and noise variables that each method selects on simulated tables. */
export async function experiment(request?: ExperimentOptions): Promise<ExperimentResult> {
  return (await execute(await plannedExperiment(request))) as ExperimentResult;
}
