import { counted, InputError, listed, quote, range } from '@forestep/core';
import {
  type Column,
  cellText,
  isEdition,
  knownNames,
  matchCells,
  matchingKey,
  type Table,
  takeColumn,
  withColumns,
} from '@forestep/table';
import { findKeys, findLead } from './keys.js';

function keyAt(columns: Column[], row: number): string | undefined {
  const cells = columns.map((column) => cellText(column, row));
  return cells.includes('') ? undefined : matchingKey(cells);
}

/** Gives a key's levels the spellings that they have in the `other` file. One that both files share keeps its own. */
function spellAs(column: Column, other: Column): Column {
  const [match, own] = [matchCells(other.levels), new Set(column.levels)];
  const respell = (level: string): string => {
    const found = match(level);
    return found === undefined || own.has(found) ? level : found;
  };
  return { ...column, levels: column.levels.map(respell) };
}

function describeRow(columns: Column[], row: number): string {
  return columns.map((column) => `${column.name} ${cellText(column, row)}`).join(', ');
}

/** Unless a key is known to be the valid time, all lead times of one forecast must not get the same observation. */
function warnOfSharedObservations(table: Table, keys: Column[], partners: number[]): string[] {
  const [lead, time] = [findLead(table), keys.find(({ type }) => type === 'date')];
  if (!lead || !time || keys.includes(lead) || /valid|verif|\+/i.test(time.name)) return [];
  const leadOf = new Map<number, number>();
  const isShared = partners.some(
    (partner, row) =>
      partner >= 0 && (leadOf.get(partner) ?? leadOf.set(partner, lead.values[row]).get(partner)) !== lead.values[row],
  );
  if (!isShared) return [];
  return [
    `Every lead time in ${quote(lead.name)} gets the same observation. That is right only if ${quote(time.name)} is the valid time. If it is the time of issue and the lead times are hours, pass --on ${time.name}+${lead.name}=${time.name}.`,
  ];
}

/** Gives each row of `table` the other columns of its row in `observations`, and counts what did not match. */
export function joinObservations(table: Table, observations: Table, on: string[] | undefined): Table {
  const shared = observations.names.filter((name) => knownNames(table.names, [name]).length > 0);
  const { left, right: keys, notes } = findKeys(table, observations, on);
  const right = isEdition(3, table) ? keys.map((column, at) => spellAs(column, left[at])) : keys;
  const doubt = [...left, ...right].find((column) => column.doubt)?.doubt;
  if (doubt) throw new InputError(doubt);

  const rowOf = new Map<string | undefined, number>();
  for (let row = 0; row < observations.rows; row++) {
    const key = keyAt(right, row);
    if (rowOf.has(key))
      throw new InputError(
        `--observations: ${observations.source} has more than one row for ${describeRow(right, row)}. Add a key column to --on, or remove the repeat.`,
      );
    if (key !== undefined) rowOf.set(key, row);
  }
  const partners = range(table.rows).map((row) => rowOf.get(keyAt(left, row)) ?? -1);
  const alone = partners.filter((row) => row < 0).length;
  const names = listed(left.map(({ name }) => quote(name)));
  if (alone === table.rows) {
    throw new InputError(
      `--observations: no row matches on ${names}. The first rows have ${describeRow(left, 0)}, and ${describeRow(right, 0)}.`,
    );
  }
  const unused = observations.rows - new Set(partners.filter((row) => row >= 0)).size;
  const unmatched = [
    alone > 0 && `${counted(alone, 'row')} of ${table.source} found no observation`,
    unused > 0 && `${counted(unused, 'row')} of ${observations.source} matched nothing`,
  ].filter(Boolean);
  const ignored = shared.filter((name) => !right.some((column) => column.name === name));
  const warnings = [
    ...notes,
    ...warnOfSharedObservations(table, left, partners),
    ...(unmatched.length > 0 ? [`Joined on ${names}: ${unmatched.join(', and ')}.`] : []),
    ...(ignored.length > 0
      ? [`Both files have ${listed(ignored.map(quote))}; those of ${table.source} are used.`]
      : []),
  ];
  const added = observations.columns
    .filter(({ name }) => !shared.includes(name) && !right.some((key) => key.name === name))
    .map((column) => takeColumn(column, partners));
  return { ...withColumns(table, added), warnings: [...table.warnings, ...observations.warnings, ...warnings] };
}
