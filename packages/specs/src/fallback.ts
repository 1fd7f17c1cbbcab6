// With --fallback, one more model learns from the rows of all groups, and answers for a group that has none.
import { InputError, quote } from '@forestep/core';
import { type Column, cellText, type GroupKey, numberColumn, type Table } from '@forestep/table';
import type { Group } from './groups.js';

/** What stands in the pooled model's key, in place of each cell. */
const ANY = '(any)';

export function isFallback(key: GroupKey): boolean {
  const cells = Object.values(key);
  return cells.length > 0 && cells.every((cell) => cell === ANY);
}

function asCategory(column: Column): Column {
  if (column.type === 'category' || column.type === 'text') return { ...column, type: 'category' };
  const cells = Array.from(column.values, (_, row) => cellText(column, row));
  const levels = [...new Set(cells)].filter((cell) => cell !== '').sort();
  const codes = new Map(levels.map((level, code) => [level, code]));
  const { values } = numberColumn('', cells.length, (row) => codes.get(cells[row]) ?? Number.NaN);
  return { name: column.name, type: 'category', values, levels, warnings: [] };
}

/** Returns all rows as one group, in which the columns of `by` are categories. */
export function poolGroups(table: Table, by: string[], groups: Group[]): Group {
  if (groups.some(({ key }) => isFallback(key)))
    throw new InputError(`--fallback: ${quote(ANY)} names the pooled model, so no group can have that name.`);
  const columns = table.columns.map((column) => (by.includes(column.name) ? asCategory(column) : column));
  return { key: Object.fromEntries(by.map((name) => [name, ANY])), table: { ...table, columns } };
}
