// Divides a study's rows into folds. All groups have the same folds.
import { InputError, listed, quote, range } from '@forestep/core';
import { dateColumnName, findSeasonYear, type Recipe } from '@forestep/features';
import { columnNamed, computeResponse, type Roles } from '@forestep/specs';
import { type Column, cellText, isoDate, type Table } from '@forestep/table';
import type { StudyOptions } from './options.js';

export interface Folding {
  labels: string[];
  /** Returns the index of a row's fold, in the whole table or in a group's part of it. */
  foldAt(table: Table, row: number): number;
  /** Set where a fold's model learns from earlier folds alone. */
  onlyPast?: boolean;
}

/** Where the times are not dates of several years, `forward` makes this many stretches. */
const FORWARD_STRETCHES = 5;
const MOST_BLOCK_FOLDS = 10;

function byTime(name: string, labels: string[], foldOf: (time: number) => number): Folding {
  return { labels, foldAt: (table, row) => foldOf(columnNamed(table, name).values[row]) };
}

function contiguousFolds(time: Column, times: number[], count: number): Folding {
  if (times.length < count)
    throw new InputError(`--folds ${count} needs as many distinct times, and ${quote(time.name)} has ${times.length}.`);
  const index = new Map(times.map((value, place) => [value, Math.floor((place * count) / times.length)]));
  const show = (value: number): string => (time.type === 'date' ? isoDate(value) : String(value));
  const labels = range(count).map((fold) => {
    const own = times.filter((value) => index.get(value) === fold);
    return `${show(own[0])} to ${show(own.at(-1) as number)}`;
  });
  return byTime(time.name, labels, (value) => index.get(value) ?? Number.NaN);
}

function blockFolds(table: Table, name: string | undefined, response: Float64Array): Folding {
  if (name === undefined)
    throw new InputError('--folds blocks needs --block-by, to name the groups that are left out.');
  const column = columnNamed(table, name);
  const rows = range(table.rows).filter((row) => !Number.isNaN(response[row]));
  const blocks = [
    ...new Set(rows.sort((a, b) => column.values[a] - column.values[b]).map((row) => cellText(column, row))),
  ];
  const count = Math.min(blocks.length, MOST_BLOCK_FOLDS);
  const folds = new Map(blocks.map((block, place) => [block, place % count]));
  return {
    labels: range(count).map((fold) =>
      listed(
        blocks.filter((block) => folds.get(block) === fold),
        3,
      ),
    ),
    foldAt: (own, row) => folds.get(cellText(columnNamed(own, name), row)) ?? Number.NaN,
  };
}

/** The folds are made from the rows that have a response. */
export function makeFolding(table: Table, roles: Roles, folds: StudyOptions['folds'], recipe?: Recipe): Folding {
  const response = computeResponse(table, roles);
  if (folds === 'blocks') return blockFolds(table, roles.blockBy, response);
  const time = columnNamed(table, roles.time as string);
  const times = [...new Set(time.values.filter((_, row) => !Number.isNaN(response[row])))].sort((a, b) => a - b);
  if (times.length === 0) throw new InputError(`No row has both a response and a time in ${quote(time.name)}.`);
  if (typeof folds === 'number') return contiguousFolds(time, times, folds);
  if (folds === 'year') dateColumnName(table, time.name, '--folds year');
  const years = time.type === 'date' ? [...new Set(times.map((value) => findSeasonYear(value, recipe?.season)))] : [];
  const byYear = byTime(time.name, years.map(String), (value) => years.indexOf(findSeasonYear(value, recipe?.season)));
  if (folds === 'forward')
    return { ...(years.length > 2 ? byYear : contiguousFolds(time, times, FORWARD_STRETCHES)), onlyPast: true };
  if (years.length >= 2) return byYear;
  throw new InputError(
    `--folds year needs at least two years, and the data hold a single year, ${years[0]}. Use a number, as in --folds 5.`,
  );
}
