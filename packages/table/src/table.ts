import type { Edition } from './editions.js';
import type { Skipped } from './layout/skipping.js';

/** A column holds one of these. Dates and free text cannot be variables. */
export type ColumnType = 'number' | 'category' | 'date' | 'text';

export interface Column {
  name: string;
  type: ColumnType;
  /**
   * The values are numbers, milliseconds since 1970 in UTC, or positions in `levels`. NaN is missing. Threads share the
   * memory.
   */
  values: Float64Array;
  /** A category or text has its distinct cells here, sorted. */
  levels: string[];
  /** How numbers with leading zeros were written, so that a code such as 00983 stays whole as a key. */
  spellings?: Map<number, string>;
  /** Marks the unnamed row labels that R and pandas write. */
  isIndex?: boolean;
  /** Marks a level of pandas' index that has a name. It is a candidate only if an option names it. */
  isNamedIndex?: boolean;
  /** Set where these rows are a sample of a table in which the column varies. */
  varies?: boolean;
  /** The numbers that were guessed to mean missing. */
  sentinels?: number[];
  /** Set where only an empty cell is missing, so that NA is a level. */
  isLiteral?: boolean;
  /** The number that a trace was read as. */
  trace?: number;
  /** The cells that were declared to stand for numbers. */
  readAs?: [cell: string, value: number][];
  /** Whether levels that differ only in spelling were kept apart. */
  keepsSpellings?: boolean;
  /** A direction's sine and cosine, which stand for it as variables. */
  vector?: [string, string];
  /** The time zone that the format gives its dates. */
  zone?: string;
  /** The minutes east of UTC that each date was written with, where that was asked for. NaN stands for none. */
  offsets?: Float64Array;
  dateOrder?: 'dmy' | 'mdy' | 'ymd';
  /** A time that was put together from other columns has their names here. */
  parts?: string[];
  /** The units as the file states them. */
  units?: string;
  /** Why the values cannot be relied on. */
  doubt?: string;
  /** What was guessed about the cells, for `inspect`. */
  guess?: string;
  /** Warnings about cells that were not taken as written. They are reported wherever the column is used. */
  warnings: string[];
}

export interface Table {
  /** Messages call the table by this name. */
  source: string;
  rows: number;
  /** Once rows have been picked, this gives each row's position as it was read. */
  origins?: Float64Array;
  /** The name of every column of the file, also those that were not read. */
  names: string[];
  columns: Column[];
  /** The file's other columns, each with its type, which forestep does not read. */
  unread?: Map<string, string>;
  /** The cells of the columns that were asked for as written. */
  written?: Map<string, string[]>;
  skipped?: Skipped[];
  /** The rules by which the table was read. */
  edition?: Edition;
  /** Whether --missing named columns. */
  hasMissingByColumn?: boolean;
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

/** Returns a cell as text, which is empty if the cell is missing. */
export function cellText(column: Column, row: number): string {
  const value = column.values[row];
  if (Number.isNaN(value)) return '';
  if (column.type === 'number') return column.spellings?.get(value) ?? String(value);
  return column.type === 'date' ? isoDate(value) : column.levels[value];
}

/** Returns the given rows of a column; −1 gives a missing cell. Levels that no longer occur are dropped. */
export function takeColumn(column: Column, rows: ArrayLike<number>): Column {
  const { values } = numberColumn(column.name, rows.length, (row) => column.values[rows[row]]);
  const { offsets } = column;
  if (offsets) return { ...column, values, offsets: Float64Array.from(rows, (row) => offsets[row]) };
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

/** Keeps the rows that pass a test. If all do, it returns the table itself and no copy. */
export function filterRows(table: Table, keep: (row: number) => boolean): Table {
  const rows: number[] = [];
  for (let row = 0; row < table.rows; row++) if (keep(row)) rows.push(row);
  return rows.length === table.rows ? table : takeRows(table, rows);
}

export function withColumns(table: Table, added: Column[]): Table {
  return { ...table, names: [...table.names, ...added.map(({ name }) => name)], columns: [...table.columns, ...added] };
}
