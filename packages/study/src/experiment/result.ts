// How many signal and noise variables each method selected: by trial, and as means over each cell of the grid.
import { type Format, formatSchema, groupBy, mean, standardDeviation, VERSION } from '@forestep/core';
import type { CsvTable, GroupKey } from '@forestep/table';
import * as z from 'zod';
import { SIGNAL_VARIABLES } from '../simulation.js';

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
  { format, settings }: { format: Format; settings: Record<string, unknown> },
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
  const cells = groupBy(
    trials.filter(({ selected }) => selected),
    ({ model, rho, rows, method }) => [model, rho, rows, method].join(),
  );
  return {
    format,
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
