// Columns that come with their types, as a data frame's do. Nothing about their cells is guessed.
import { byName, counted, distinct, InputError, quote } from '@forestep/core';
import { isMissing } from './cells/missing.js';
import type { Column } from './table.js';

export interface TypedColumn {
  name: string;
  /** Strings that nearly all differ are free text, whereas a declared category always is one. */
  type: 'number' | 'date' | 'category' | 'string';
  /** The values are numbers, milliseconds since 1970, or positions in `levels`. NaN is missing. Threads share them. */
  values: Float64Array;
  levels?: string[];
  units?: string;
  /** The dates' time zone, such as Europe/Berlin, UTC or +02:00. Dates without one are read off a wall clock. */
  zone?: string;
}

export class TypedColumns {
  readonly rows: number;

  constructor(readonly columns: TypedColumn[]) {
    this.rows = columns[0]?.values.length ?? 0;
    const seen = new Set<string>();
    for (const { name, values } of columns) {
      if (seen.size === seen.add(name).size) throw new InputError(`Two columns are named ${quote(name)}.`);
      if (values.length !== this.rows)
        throw new InputError(`Column ${quote(name)} has ${counted(values.length, 'row')}, and others ${this.rows}.`);
    }
  }
}

/** Returns the cells one at a time, for a column that has to be read as another type. */
export function readTypedCells({ type, values, levels = [] }: TypedColumn): (row: number) => unknown {
  if (type === 'number') return (row) => values[row];
  return type === 'date' ? (row) => new Date(values[row]) : (row) => levels[values[row]];
}

function takeLevels({ name, values, levels: given = [] }: TypedColumn, missing: ReadonlySet<string>): Column {
  const cells = given.map((level) => (level === '' || missing.has(level) ? undefined : level.normalize('NFC')));
  const levels = distinct([...new Set(values)].map((code) => cells[code])).sort(byName);
  const places = new Map<string | undefined, number>(levels.map((level, place) => [level, place]));
  const codes = cells.map((cell) => places.get(cell));
  for (let row = 0; row < values.length; row++) values[row] = codes[values[row]] ?? Number.NaN;
  return { name, type: 'category', values, levels, isLiteral: levels.some(isMissing) || undefined, warnings: [] };
}

/** Takes over a column's memory. Only what is infinite, or was named as `missing`, becomes a gap. */
export function takeTypedColumn(column: TypedColumn, missing: ReadonlySet<string>): Column {
  const { name, type, values } = column;
  if (type === 'category' || type === 'string') return takeLevels(column, missing);
  let infinite = 0;
  for (let row = 0; row < values.length; row++) {
    if (Number.isFinite(values[row])) continue;
    infinite += Number(!Number.isNaN(values[row]));
    // A column is known by the hash of its bytes, and languages write NaN with different ones.
    values[row] = Number.NaN;
  }
  const warning = `Column ${quote(name)} has ${counted(infinite, 'infinite value')}, read as missing.`;
  return { name, type, values, levels: [], warnings: infinite > 0 ? [warning] : [] };
}
