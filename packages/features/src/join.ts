import { counted, InputError, listed, quote, range } from '@forestep/core';
import {
  type Column,
  cellText,
  findColumns,
  knownNames,
  matchingKey,
  type Table,
  takeColumn,
  withColumns,
} from '@forestep/table';

function keyAt(columns: Column[], row: number): string | undefined {
  const cells = columns.map((column) => cellText(column, row));
  return cells.includes('') ? undefined : matchingKey(cells);
}

function describeRow(columns: Column[], row: number): string {
  return columns.map((column) => `${column.name} ${cellText(column, row)}`).join(', ');
}

/** Gives each row of `table` the other columns of its row in `observations`, and counts what did not match. */
export function joinObservations(table: Table, observations: Table, on: string[] | undefined): Table {
  const shared = observations.names.filter((name) => knownNames(table.names, [name]).length > 0);
  if (!on && shared.length === 0)
    throw new InputError(`--observations: ${observations.source} shares no column with ${table.source}.`);
  const left = findColumns(table, on ?? shared, '--on');
  const right = findColumns(
    observations,
    left.map(({ name }) => name),
    '--on',
  );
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
  const keys = listed(left.map(({ name }) => quote(name)));
  if (alone === table.rows) {
    throw new InputError(
      `--observations: no row matches on ${keys}. The first rows have ${describeRow(left, 0)}, and ${describeRow(right, 0)}.`,
    );
  }
  const unused = observations.rows - new Set(partners.filter((row) => row >= 0)).size;
  const ignored = shared.filter((name) => !right.some((column) => column.name === name));
  const warnings = [
    ...(alone + unused > 0
      ? [
          `Joined on ${keys}: ${counted(alone, 'row')} of ${table.source} found no observation, and ${counted(unused, 'row')} of ${observations.source} matched nothing.`,
        ]
      : []),
    ...(ignored.length > 0
      ? [`Both files have ${listed(ignored.map(quote))}; those of ${table.source} are used.`]
      : []),
  ];
  const added = observations.columns
    .filter(({ name }) => !shared.includes(name))
    .map((column) => takeColumn(column, partners));
  return { ...withColumns(table, added), warnings: [...table.warnings, ...observations.warnings, ...warnings] };
}
