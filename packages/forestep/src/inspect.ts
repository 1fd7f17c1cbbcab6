import { extent } from '@forestep/core';
import {
  type Column,
  type ColumnType,
  type Data,
  findColumn,
  isoDate,
  readTable,
  type Skipped,
  type Table,
  withTimeFromParts,
} from '@forestep/table';
import { type InspectOptions, inspectOptions } from './options.js';
import { parseRequest } from './request.js';

export interface ColumnSummary {
  name: string;
  type: ColumnType;
  missing: number;
  /** Numbers, ISO dates, or null for text and for an empty column. */
  min: number | string | null;
  max: number | string | null;
  /** For a category or text: how many distinct cells there are, and the first few. */
  levels?: number;
  examples?: string[];
  /** How dates were read, where that was guessed. */
  guess?: string;
}

export interface Inspection extends Pick<Table, 'rows' | 'guesses' | 'warnings'> {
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

/** How data are read: each column's type and range, and every guess. */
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
