import type { Skipped } from './layout/skipping.js';

export type ColumnType = 'number' | 'category' | 'date' | 'text';

export interface Column {
  name: string;
  type: ColumnType;
  /** Numbers, milliseconds since 1970 in UTC, or positions in `levels`. NaN is missing. Threads share the memory. */
  values: Float64Array;
  /** For a category or text: the distinct cells, sorted. */
  levels: string[];
  /** How numbers with leading zeros were written, so that a code such as 00983 stays whole as a key. */
  spellings?: Map<number, string>;
  /** The unnamed row labels that R and pandas write. */
  isIndex?: boolean;
  /** The numbers that were guessed to mean missing. */
  sentinels?: number[];
  /** Set where only an empty cell is missing, so that NA is a level. */
  isLiteral?: boolean;
  dateOrder?: 'dmy' | 'mdy' | 'ymd';
  /** For a time that was put together from other columns, their names. */
  parts?: string[];
  /** As the file states them. */
  units?: string;
  /** Why the values cannot be relied on. */
  doubt?: string;
  /** What was guessed about the cells, for `inspect`. */
  guess?: string;
  /** Cells that were not taken as written. They are reported wherever the column is used. */
  warnings: string[];
}

export interface Table {
  /** What messages call the table. */
  source: string;
  rows: number;
  /** Each row's position as it was read, once rows have been picked. */
  origins?: Float64Array;
  /** Every column of the file, also those that were not read. */
  names: string[];
  columns: Column[];
  /** The cells of the columns that were asked for as written. */
  written?: Map<string, string[]>;
  skipped?: Skipped[];
  /** What was guessed about the file, by the name of the option that overrides it. */
  guesses: Record<string, string | number>;
  warnings: string[];
}

export function sharedValues(length: number): Float64Array {
  return new Float64Array(new SharedArrayBuffer(8 * length));
}

export function numberColumn(name: string, rows: number, valueAt: (row: number) => number): Column {
  const values = sharedValues(rows);
  for (let row = 0; row < rows; row++) values[row] = valueAt(row);
  return { name, type: 'number', values, levels: [], warnings: [] };
}

export function isoDate(time: number): string {
  return new Date(time).toISOString().replace(/T00:00:00\.000Z$|\.000(?=Z$)/, '');
}

/** A cell as text; empty if it is missing. */
export function cellText(column: Column, row: number): string {
  const value = column.values[row];
  if (Number.isNaN(value)) return '';
  if (column.type === 'number') return column.spellings?.get(value) ?? String(value);
  return column.type === 'date' ? isoDate(value) : column.levels[value];
}

/** The given rows of a column; −1 gives a missing cell. Levels that no longer occur are dropped. */
export function takeColumn(column: Column, rows: ArrayLike<number>): Column {
  const { values } = numberColumn(column.name, rows.length, (row) => column.values[rows[row]]);
  if (column.levels.length === 0) return { ...column, values };
  const used = [...new Set(values)].filter((level) => !Number.isNaN(level)).sort((a, b) => a - b);
  const renumbered = new Map(used.map((level, index) => [level, index]));
  for (let row = 0; row < values.length; row++) values[row] = renumbered.get(values[row]) ?? Number.NaN;
  return { ...column, values, levels: used.map((level) => column.levels[level]) };
}

export function takeRows(table: Table, rows: ArrayLike<number>): Table {
  const origins = Float64Array.from(rows, (row) => table.origins?.[row] ?? row);
  return { ...table, origins, rows: rows.length, columns: table.columns.map((column) => takeColumn(column, rows)) };
}

/** The rows that pass a test. The table itself, uncopied, if all do. */
export function filterRows(table: Table, keep: (row: number) => boolean): Table {
  const rows: number[] = [];
  for (let row = 0; row < table.rows; row++) if (keep(row)) rows.push(row);
  return rows.length === table.rows ? table : takeRows(table, rows);
}

export function withColumns(table: Table, added: Column[]): Table {
  return { ...table, names: [...table.names, ...added.map(({ name }) => name)], columns: [...table.columns, ...added] };
}
