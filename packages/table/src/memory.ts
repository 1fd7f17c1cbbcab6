import { counted, InputError, quote } from '@forestep/core';
import { ColumnBuilder } from './cells/builder.js';
import type { Collector } from './collector.js';
import { knownNames } from './names.js';
import { readTypedCells, type TypedColumns } from './typed.js';

/** One cell of data in memory. NaN, null and undefined are missing. */
export type Cell = number | string | boolean | bigint | Date | null | undefined;

/** Data in memory are columns by name, or a list of rows. */
export type DataInMemory = Readonly<Record<string, ArrayLike<Cell>>> | readonly Readonly<Record<string, Cell>>[];

/** Adds whole columns of equal length. `cellsOf` is called only for those that were chosen. */
export function addColumns(
  collector: Collector,
  names: string[],
  rows: number,
  cellsOf: (position: number) => (row: number) => unknown,
  units?: (string | undefined)[],
): void {
  const slots = collector.begin(names, true, units);
  collector.unit = 'row';
  // A Date is an instant, and so is a time of NetCDF.
  for (const name of names) collector.zones.set(name, 'UTC');
  collector.reserve(rows);
  for (const { position, builder } of slots) {
    const cellAt = cellsOf(position);
    for (let row = 0; row < rows; row++) {
      collector.position = row + 1;
      builder.setValue(collector.rows + row, cellAt(row));
    }
  }
  collector.rows += rows;
}

export function readMemory(data: DataInMemory, collector: Collector): void {
  collector.file = 'the data';
  if (Array.isArray(data)) {
    const names = new Set<string>();
    for (const row of data) for (const name of Object.keys(row ?? {})) names.add(name);
    const header = [...names];
    addColumns(collector, header, data.length, (position) => (row) => data[row]?.[header[position]]);
    return;
  }
  const entries = Object.entries(data as Record<string, ArrayLike<Cell>>);
  const rows = entries[0]?.[1]?.length ?? 0;
  for (const [name, cells] of entries) {
    if (typeof cells !== 'object' || typeof cells?.length !== 'number')
      throw new InputError(`Column ${quote(name)} must be an array.`);
    if (cells.length !== rows) {
      throw new InputError(
        `Column ${quote(name)} has ${counted(cells.length, 'row')}, but ${quote(entries[0][0])} has ${rows}.`,
      );
    }
  }
  addColumns(
    collector,
    entries.map(([name]) => name),
    rows,
    (position) => (row) => entries[position][1][row],
  );
}

/** A column keeps its type, unless an option or a model asks for another, or it is to be the time and holds no dates. */
export function readTyped({ columns, rows }: TypedColumns, collector: Collector): void {
  Object.assign(collector, { file: 'the data', unit: 'row' });
  const names = columns.map(({ name }) => name);
  const times = knownNames(names, [collector.request.time ?? []].flat());
  const slots = collector.begin(
    names,
    true,
    columns.map(({ units }) => units),
  );
  collector.reserve(rows);
  for (const { position, builder } of slots) {
    const column = columns[position];
    if (column.zone) collector.zones.set(column.name, column.zone);
    const type = column.type === 'string' ? 'category' : column.type;
    const wanted =
      builder instanceof ColumnBuilder && (builder.forced ?? (times.includes(column.name) ? 'date' : type));
    if (builder instanceof ColumnBuilder && wanted === type) builder.typed = column;
    else {
      const cellAt = readTypedCells(column);
      for (let row = 0; row < rows; row++) {
        collector.position = row + 1;
        builder.setValue(row, cellAt(row));
      }
    }
  }
  collector.rows = rows;
}
