// Counts the signal and noise variables that each method selected, by trial and as means over each cell of
// the grid.
import { type Format, formatSchema, groupBy, mean, standardDeviation, VERSION } from '@forestep/core';
import type { CsvTable, GroupKey } from '@forestep/table';
import * as z from 'zod';
import { SIGNAL_VARIABLES } from './tables.js';

/** A mean over simulated tables. */
export interface Average {
  /** The mean. */
  mean: number;
  /** Its standard error, or null for a single table. */
  error: number | null;
}

/** One place in the grid of the simulation study. */
export interface GridPoint {
  /** The simulation model. Model 0 is pure noise. */
  model: number;
  /** The correlation of neighbouring candidates. */
  rho: number;
  /** The rows in each table. */
  rows: number;
  /** The method of selection. */
  method: string;
}

/** How one method did on the tables of one kind. */
export interface GridCell extends GridPoint {
  /** How many tables there were. */
  runs: number;
  /** How many true variables were selected. */
  signal: Average;
  /** How many others were selected. */
  noise: Average;
  /** The share of tables on which exactly the true ones were selected. */
  exact: Average;
}

/** One method on one table. */
export interface Trial extends GridPoint {
  /** The table's number, counted from 1. */
  repeat: number;
  /** The selected variables. */
  selected?: string[];
  /** Why there are none, if the run broke. */
  error?: string;
}

/** The result of the simulation study. */
export interface ExperimentResult {
  /** Tells this result from the other kinds. */
  kind?: 'experiment';
  /** The version of this layout. */
  format: Format;
  /** The means for each place in the grid. */
  cells: GridCell[];
  /** Every single selection. */
  trials: Trial[];
  /** The trials that broke. */
  warnings: string[];
  /** The grid, and every other choice. */
  settings: Record<string, unknown>;
  /** The release of forestep that made it. */
  version: string;
}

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
}) satisfies z.ZodType<ExperimentResult>;

function countSelected({ model, selected = [] }: Trial): { signal: number; noise: number; exact: number } {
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
        const values = runs.map((trial) => countSelected(trial)[name]);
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
          ...Object.values(countSelected(trial)),
          trial.selected?.join(' '),
        ]),
    },
  };
}
