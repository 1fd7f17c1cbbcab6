import { InputError, listed, quote, sum } from '@forestep/core';
import { type GroupKey, groupRows, type Table, takeRows } from '@forestep/table';
import { columnNamed, type Roles } from './roles.js';
import { droppedWarning } from './warnings.js';

export const MOST_GROUPS = 20_000;

export interface Group {
  key: GroupKey;
  table: Table;
}

/** Without `--by`, the whole table is the one group. */
export function splitIntoGroups(table: Table, roles: Roles): { groups: Group[]; warnings: string[] } {
  if (roles.by.length === 0) return { groups: [{ key: {}, table }], warnings: [] };
  const found = groupRows(
    roles.by.map((name) => columnNamed(table, name)),
    table.rows,
  );
  const names = listed(roles.by.map(quote));
  if (found.length === 0) throw new InputError(`--by: no row has a value in ${names}.`);
  if (found.length > MOST_GROUPS)
    throw new InputError(`--by: ${names} make ${found.length} groups, and the limit is ${MOST_GROUPS}.`);
  return {
    groups: found.map(({ key, rows }) => ({ key, table: takeRows(table, rows) })),
    warnings: droppedWarning(table.rows - sum(found.map(({ rows }) => rows.length)), `a group in ${names}`),
  };
}

/** Bad data in one group must not cost the others, so its error becomes a value. */
export function specOrError<Spec>(make: () => Spec): { spec: Spec } | { error: string } {
  try {
    return { spec: make() };
  } catch (error) {
    if (error instanceof InputError) return { error: error.withFlags };
    throw error;
  }
}
