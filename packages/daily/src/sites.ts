// The dates and sites of new rows.
import { InputError, quote } from '@forestep/core';
import type { Model } from '@forestep/runs';
import {
  type Column,
  cellText,
  findColumn,
  knownNames,
  matchCells,
  matchingKey,
  type Table,
  withTimeFromParts,
} from '@forestep/table';
import type { Route } from './routes.js';

type Header = Model['header'];

/** The columns that say when and where a row is. */
export interface Whereabouts {
  time?: string;
  site?: string;
}

/** Returns the given columns, or else the model's. */
export function recallWhereabouts({ settings, inputs }: Header, given: Whereabouts = {}): Whereabouts {
  return {
    time: given.time ?? (settings?.time as string | undefined) ?? inputs.features?.time,
    site: given.site ?? (settings?.site as string | undefined),
  };
}

/** Returns the dates, if there are any. With `neededBy`, which is a flag, there must be. */
export function findDates(table: Table, name: string | undefined, neededBy?: string): Float64Array | undefined {
  if (name === undefined && neededBy) throw new InputError(`${neededBy} needs the rows' dates. Name them with --time.`);
  if (name === undefined) return undefined;
  const isThere = knownNames(table.names, [name]).length >= name.split(',').length;
  const whole = isThere ? withTimeFromParts(table, name) : table;
  if (!neededBy && knownNames(whole.names, [name]).length !== 1) return undefined;
  const column = findColumn(whole, name, neededBy ?? '--time');
  if (column.doubt) throw new InputError(column.doubt);
  if (column.type === 'date' || (neededBy && column.values.every(Number.isNaN))) return column.values;
  if (neededBy) throw new InputError(`${neededBy}: column ${quote(column.name)} holds no dates.`);
  return undefined;
}

/** Returns the columns that tell one series of forecasts from another: those of `--by`, and the site. */
export function findSiteColumns({ inputs }: Header, table: Table, site: string | undefined): Column[] {
  const own = site === undefined ? [] : [findColumn(table, site, '--site')];
  return [...new Set([...inputs.by.map((name) => findColumn(table, name, '--by')), ...own])];
}

/** A column tells sites apart if no more than this share of the rows then have the site and time of another. */
const MOST_CLASHES = 0.05;

/** Adds those of the `further` columns that it takes to tell the rows of one time apart, if they can. */
export function addTellingColumns(columns: Column[], further: Column[], dates: Float64Array): Column[] {
  const areApart = (own: Column[]): boolean =>
    new Set(Array.from(dates, (time, row) => [time, ...own.map(({ values }) => values[row])].join())).size >=
    (1 - MOST_CLASHES) * dates.length;
  const others = further.filter((column) => !columns.includes(column));
  if (others.length === 0 || areApart(columns) || !areApart([...columns, ...others])) return columns;
  const needed = others.reduce((kept, column) => {
    const without = kept.filter((own) => own !== column);
    return areApart([...columns, ...without]) ? without : kept;
  }, others);
  return [...columns, ...needed];
}

/**
 * Returns a function that names a row's site or group. Cells that are the same number, or differ only in case, get one
 * name in every file, unless they are levels that the model tells apart.
 */
export function nameSites({ group }: Route, columns: Column[]): (row: number) => string {
  const known = new Map([
    ...Object.entries(group.key).map(([name, cell]): [string, string[]] => [name, [cell]]),
    ...group.variables.map(({ name, levels }): [string, string[]] => [name, levels]),
  ]);
  // A file may write a column's name in another case than training did.
  const matchers = columns.map(({ name }) => matchCells(known.get(knownNames([...known.keys()], [name])[0]) ?? []));
  return (row) =>
    JSON.stringify(
      columns.map((column, at) => {
        const cell = cellText(column, row);
        return matchers[at](cell) ?? [matchingKey([cell.toLowerCase()])];
      }),
    );
}
