// A long ensemble has a row for each member. This gives it a column for each, such as t2m.1, as a NetCDF file gets.
import { InputError, listed, quote, range } from '@forestep/core';
import { groupRows } from './groups.js';
import { findColumns } from './names.js';
import { type Column, type Table, takeColumn } from './table.js';

/** An array's dimension with such a name becomes columns by default. */
export const MEMBER_DIMENSION =
  /(^|_)(ens|ensemble|members?|realizations?|realisations?|thresholds?|quantiles?|percentiles?)($|_|\d)|^number$/i;

/** Each row's group. Groups are numbered in order of appearance. */
interface Grouping {
  ofRow: Uint32Array;
  count: number;
}

function refine({ ofRow }: Grouping, values: ArrayLike<number>): Grouping {
  const groups: Map<number, number>[] = [];
  let count = 0;
  const refined = ofRow.map((group, row) => {
    groups[group] ??= new Map();
    if (!groups[group].has(values[row])) groups[group].set(values[row], count++);
    return groups[group].get(values[row]) as number;
  });
  return { ofRow: refined, count };
}

/** Dates are likeliest to be keys, then words, then whole numbers. */
function rankAsKey({ type, values }: Column): number {
  return type === 'date' ? 0 : type !== 'number' ? 1 : values.every((value) => !(value % 1)) ? 2 : 3;
}

/** Finds the rows of one forecast: it adds columns to the key as long as they do not tear the members apart. */
function groupForecasts(table: Table, others: Column[], memberOf: Uint32Array, commonest: number): Grouping {
  let grouping: Grouping = { ofRow: new Uint32Array(table.rows), count: 1 };
  const isEnough = (): boolean => refine(grouping, memberOf).count === table.rows;
  for (const { values } of others.toSorted((a, b) => rankAsKey(a) - rankAsKey(b))) {
    const finer = refine(grouping, values);
    if (finer.count <= (isEnough() ? commonest : 1.5 * commonest)) grouping = finer;
    if (isEnough() && grouping.count >= commonest) break;
  }
  if (isEnough()) return grouping;
  throw new InputError(
    `--spread: some rows of ${table.source} have the same member, and no column such as a date, station or lead time tells them apart. Remove the repeats.`,
  );
}

/** A column that is the same for all members stays one column, unless a model `expects` its members. */
export function spreadMembers(table: Table, list: string[], expects: string[] = []): Table {
  const keys = findColumns(table, list, '--spread');
  if (table.rows === 0) return table;
  const members = groupRows(keys, table.rows);
  const memberOf = new Uint32Array(table.rows).fill(members.length);
  for (const [member, { rows }] of members.entries()) for (const row of rows) memberOf[row] = member;
  if (memberOf.includes(members.length))
    throw new InputError(
      `--spread: ${listed(keys.map(({ name }) => quote(name)))} is missing in data row ${memberOf.indexOf(members.length) + 1}.`,
    );
  const others = table.columns.filter((column) => !keys.includes(column) && !column.isIndex);
  const { ofRow, count } = groupForecasts(table, others, memberOf, Math.max(...members.map(({ rows }) => rows.length)));
  const sources = members.map(({ rows }) => {
    const own = new Int32Array(count).fill(-1);
    for (const row of rows) own[ofRow[row]] = row;
    return own;
  });
  const columns = others.flatMap((column) => {
    const { name, values } = column;
    const firsts = new Int32Array(count).fill(-1);
    for (let row = values.length - 1; row >= 0; row--) if (!Number.isNaN(values[row])) firsts[ofRow[row]] = row;
    const varies = values.some((value, row) => !Number.isNaN(value) && value !== values[firsts[ofRow[row]]]);
    if (!varies && !expects.some((own) => own.startsWith(`${name}.`))) return takeColumn(column, firsts);
    return members.map(({ key }, member) => ({
      ...takeColumn(column, sources[member]),
      name: [name, ...Object.values(key)].join('.'),
    }));
  });
  const firstRows = range(count).map((group) => (sources.find((own) => own[group] >= 0) as Int32Array)[group]);
  const written = new Map(
    [...(table.written ?? [])].map(([name, cells]) => [name, firstRows.map((row) => cells[row])]),
  );
  return { ...table, rows: count, names: columns.map(({ name }) => name), columns, written };
}
