import { extent } from '@forestep/core';
import {
  type Column,
  type ColumnType,
  type Data,
  findColumn,
  isoDate,
  readTable,
  type Skipped,
  withTimeFromParts,
} from '@forestep/table';
import type { InspectOptions } from './option-types.js';
import { inspectOptions } from './options.js';
import { parseRequest } from './request.js';

/** How one column is read. */
export interface ColumnSummary {
  /** The column's name. */
  name: string;
  /** What it holds. Dates and free text cannot be variables. */
  type: ColumnType;
  /** How many cells are missing. */
  missing: number;
  /** The smallest number or the first date. It is null for text and for an empty column. */
  min: number | string | null;
  /** The largest number or the last date. */
  max: number | string | null;
  /** How many different cells a category or text has. */
  levels?: number;
  /** The first few of those. */
  examples?: string[];
  /** How dates were read, where that was guessed. */
  guess?: string;
}

/** How a table is read. */
export interface Inspection {
  /** How many rows of data it has. */
  rows: number;
  /** What was guessed about the file, by the name of the option that overrides it. */
  guesses: Record<string, string | number>;
  /** What was not taken as written. */
  warnings: string[];
  /** Its columns, in order. */
  columns: ColumnSummary[];
  /** The lines of a text file or sheet that are neither data nor names, each range with its reason. */
  skipped: Skipped[];
}

function summarize({ name, type, values, levels, guess }: Column): ColumnSummary {
  const { min, max, count } = extent(values);
  const summary = { name, type, missing: values.length - count, min: null, max: null };
  if (count === 0) return summary;
  if (type === 'number') return { ...summary, min, max };
  if (type === 'date') return { ...summary, min: isoDate(min), max: isoDate(max), ...(guess && { guess }) };
  return { ...summary, levels: levels.length, examples: levels.slice(0, 3) };
}

/** Says how data are read: each column's type and range, and every guess. */
export async function inspect(data: Data, request?: InspectOptions): Promise<Inspection> {
  const { options, listeners } = parseRequest(inspectOptions, request);
  const table = withTimeFromParts(await readTable(data, { ...options, signal: listeners.signal }), options.time);
  if (options.time !== undefined) findColumn(table, options.time, '--time');
  const { rows, columns, guesses, skipped = [], warnings } = table;
  return {
    rows,
    columns: columns.map(summarize),
    guesses,
    skipped,
    warnings: [...warnings, ...columns.flatMap((column) => column.warnings)],
  };
}
