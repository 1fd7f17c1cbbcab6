// The simulation study: how many signal and noise variables each method selects, where the truth is known.
import { backwardOptions, backwardSchema, type RegressionTask, selectBackward } from '@forestep/baselines';
import {
  FORMAT,
  formatSchema,
  mean,
  numbers,
  oneOf,
  option,
  type Procedure,
  standardDeviation,
  texts,
  VERSION,
  wholeNumber,
} from '@forestep/core';
import { type Fit, type Step, selectionSpecSchema, selectVariables } from '@forestep/stepwise';
import type { CsvTable, GroupKey } from '@forestep/table';
import * as z from 'zod';
import { SIGNAL_VARIABLES } from './simulation.js';

export const EXPERIMENT_METHODS = ['default', 'paper', 'backmse'] as const;

export const GRIDS = {
  reduced: { models: [0, 1, 2, 3], rho: [0.4, 0.8], rows: [500, 1000], repeats: 10 },
  paper: { models: [1, 2, 3], rho: [0, 0.4, 0.8], rows: [500, 1000, 2500], repeats: 100 },
};

export const experimentOptions = z.object({
  grid: option(
    oneOf('reduced', 'paper').default('reduced'),
    'NAME',
    'reduced: models 0 to 3, rho 0.4 and 0.8, 500 and 1000 rows, 10 repeats; paper: the published grid',
  ),
  models: option(numbers().optional(), 'LIST', "simulation models, in place of the grid's"),
  rho: option(numbers().optional(), 'LIST', "correlations, in place of the grid's"),
  rows: option(numbers().optional(), 'LIST', "sizes, in place of the grid's"),
  repeats: option(wholeNumber(1, 10_000).optional(), 'N', "data sets in each cell, in place of the grid's"),
  methods: option(texts().optional(), 'LIST', `any of ${EXPERIMENT_METHODS.join(', ')} (default: all)`),
  ...backwardOptions.shape,
});

/** One method on one simulated table. */
export const trialSpecSchema = selectionSpecSchema.extend({
  kind: z.literal('trial'),
  backward: backwardSchema.optional(),
});
export const trialResultSchema = z.object({ selected: z.array(z.string()) });

export type TrialSpec = z.output<typeof trialSpecSchema>;

export function* runTrial(
  spec: TrialSpec,
  onStep?: (step: Step) => void,
): Procedure<Fit | RegressionTask, z.output<typeof trialResultSchema>> {
  if (spec.backward) return { selected: (yield* selectBackward(spec, spec.backward)).map(({ name }) => name) };
  return { selected: (yield* selectVariables(spec, onStep)).selected };
}

/** A mean over data sets, and its standard error; null for a single one. */
const estimateSchema = z.object({ mean: z.number(), error: z.number().nullable() });
const cellFields = { model: z.number(), rho: z.number(), rows: z.number(), method: z.string() };

export const experimentResultSchema = z.object({
  format: formatSchema,
  cells: z.array(
    z.object({ ...cellFields, runs: z.number(), signal: estimateSchema, noise: estimateSchema, exact: estimateSchema }),
  ),
  trials: z.array(
    z.object({
      ...cellFields,
      repeat: z.number(),
      selected: z.array(z.string()).optional(),
      error: z.string().optional(),
    }),
  ),
  warnings: z.array(z.string()),
  settings: z.record(z.string(), z.unknown()),
  version: z.string(),
});

export type ExperimentResult = z.output<typeof experimentResultSchema>;
type Trial = ExperimentResult['trials'][number];

function countsOf({ model, selected = [] }: Trial): { signal: number; noise: number; exact: number } {
  const truth = model === 0 ? [] : SIGNAL_VARIABLES;
  const signal = selected.filter((name) => truth.includes(name)).length;
  return {
    signal,
    noise: selected.length - signal,
    exact: Number(signal === truth.length && selected.length === signal),
  };
}

export function assembleExperiment(
  ended: { key: GroupKey; selected?: string[]; error?: string }[],
  settings: Record<string, unknown>,
): ExperimentResult {
  const trials = ended.map(({ key, selected, error }) => ({
    model: Number(key.model),
    rho: Number(key.rho),
    rows: Number(key.rows),
    method: key.method,
    repeat: Number(key.repeat),
    selected,
    error,
  }));
  const cells = new Map<string, Trial[]>();
  for (const trial of trials.filter(({ selected }) => selected)) {
    const id = [trial.model, trial.rho, trial.rows, trial.method].join();
    cells.set(id, [...(cells.get(id) ?? []), trial]);
  }
  return {
    format: FORMAT,
    cells: [...cells.values()].map((runs) => {
      const [{ model, rho, rows, method }] = runs;
      const [signal, noise, exact] = (['signal', 'noise', 'exact'] as const).map((name) => {
        const values = runs.map((trial) => countsOf(trial)[name]);
        return {
          mean: mean(values),
          error: values.length > 1 ? standardDeviation(values) / Math.sqrt(values.length) : null,
        };
      });
      return { model, rho, rows, method, runs: runs.length, signal, noise, exact };
    }),
    trials,
    warnings: trials.flatMap(({ model, method, repeat, error }) =>
      error ? `Model ${model}, ${method}, repeat ${repeat}: ${error}` : [],
    ),
    settings,
    version: VERSION,
  };
}

export function experimentTables({ cells, trials }: ExperimentResult): Record<string, CsvTable> {
  const where = ['model', 'rho', 'rows', 'method'] as const;
  const estimates = ['signal', 'noise', 'exact'] as const;
  return {
    'cells.csv': {
      header: [...where, 'runs', ...estimates.flatMap((name) => [name, `${name}_se`])],
      rows: cells.map((cell) => [
        ...where.map((name) => cell[name]),
        cell.runs,
        ...estimates.flatMap((name) => [cell[name].mean, cell[name].error]),
      ]),
    },
    'trials.csv': {
      header: [...where, 'repeat', ...estimates, 'selected'],
      rows: trials
        .filter(({ selected }) => selected)
        .map((trial) => [
          ...where.map((name) => trial[name]),
          trial.repeat,
          ...Object.values(countsOf(trial)),
          trial.selected?.join(' '),
        ]),
    },
  };
}
