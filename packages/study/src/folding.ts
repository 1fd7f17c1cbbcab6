// Divides a study's rows into folds. All groups have the same folds.
import { InputError, listed, quote, Random, range } from '@forestep/core';
import { dateColumnName, findSeasonYear, type Recipe } from '@forestep/features';
import {
  columnNamed,
  computeResponse,
  findRepeats,
  findReplicates,
  type Planning,
  type Roles,
  reasonToSetAside,
} from '@forestep/specs';
import { type Column, cellText, isoDate, numberColumn, type Table } from '@forestep/table';
import type { StudyOptions } from './options.js';

export type Folds = NonNullable<StudyOptions['folds']>;

export interface Folding {
  labels: string[];
  /** Returns the index of each row's fold, in the whole table or in a group's part of it. `places` are from `findPlaces`. */
  deal(table: Table, places: Float64Array): (row: number) => number;
  /** Set where a fold's model learns from earlier folds alone. */
  onlyPast?: boolean;
}

/** Where the times are not dates of several years, `forward` makes this many stretches. */
const FORWARD_STRETCHES = 5;
const MOST_BLOCK_FOLDS = 10;
/** More would learn from more of the rows, and take longer. */
const PLAIN_FOLDS = 5;

function byTime(labels: string[], foldOf: (time: number) => number): Folding {
  return { labels, deal: (_, places) => (row) => foldOf(places[row]) };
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
  return byTime(labels, (value) => index.get(value) ?? Number.NaN);
}

function blockFolds(table: Table, name: string | undefined, response: Float64Array, most: number): Folding {
  if (name === undefined)
    throw new InputError('--folds blocks needs --block-by, to name the groups that are left out.');
  const column = columnNamed(table, name);
  const rows = range(table.rows).filter((row) => !Number.isNaN(response[row]));
  const blocks = [
    ...new Set(rows.sort((a, b) => column.values[a] - column.values[b]).map((row) => cellText(column, row))),
  ];
  const count = Math.min(blocks.length, most);
  const folds = new Map(blocks.map((block, place) => [block, place % count]));
  return {
    labels: range(count).map((fold) =>
      listed(
        blocks.filter((block) => folds.get(block) === fold),
        3,
      ),
    ),
    deal(own) {
      const cells = columnNamed(own, name);
      return (row) => folds.get(cellText(cells, row)) ?? Number.NaN;
    },
  };
}

function randomFolds(count: number, seed: number): Folding {
  return {
    labels: range(count).map((fold) => String(fold + 1)),
    deal(_, places) {
      const units = new Random(seed, 'plain folds').shuffle(
        Uint32Array.from(new Set(places.filter((own) => own >= 0))),
      );
      const folds = new Map(Array.from(units, (unit, at) => [unit, at % count]));
      return (row) => folds.get(places[row]) ?? Number.NaN;
    },
  };
}

/**
 * Returns what puts the rows in order, and keeps those together that have the same: their times, or else their blocks. A row
 * without either has its own number, or that of the row which it repeats.
 */
export function findPlaces(table: Table, roles: Roles, response: Float64Array): Float64Array {
  const name = roles.time ?? roles.blockBy;
  if (name !== undefined) return columnNamed(table, name).values;
  const variables = [...roles.start, ...roles.candidates]
    .map((own) => columnNamed(table, own))
    .flatMap((column) => (reasonToSetAside(column, response) ? [] : [column.values]));
  const { originals } = findReplicates(response, variables) ?? findRepeats(response, variables, true) ?? {};
  return numberColumn('', table.rows, (row) => (Number.isNaN(response[row]) ? Number.NaN : (originals?.[row] ?? row)))
    .values;
}

/** Returns the folds that were asked for, or else those that suit how the rows depend on each other. */
export function chooseFolds({ time, blockBy }: Roles, given: StudyOptions['folds']): Folds {
  if (time === undefined && (given === 'year' || given === 'forward'))
    throw new InputError(`--folds ${given} needs --time.`);
  return given ?? (time !== undefined ? 'year' : blockBy !== undefined ? 'blocks' : PLAIN_FOLDS);
}

/** The folds are made from the rows that have a response. */
export function makeFolding(table: Table, { roles, settings }: Planning, folds: Folds, recipe?: Recipe): Folding {
  const response = computeResponse(table, roles);
  if (folds === 'blocks') return blockFolds(table, roles.blockBy, response, MOST_BLOCK_FOLDS);
  if (roles.time === undefined)
    return roles.blockBy === undefined
      ? randomFolds(folds as number, settings.seed)
      : blockFolds(table, roles.blockBy, response, folds as number);
  const time = columnNamed(table, roles.time);
  const times = [...new Set(time.values.filter((_, row) => !Number.isNaN(response[row])))].sort((a, b) => a - b);
  if (times.length === 0) throw new InputError(`No row has both a response and a time in ${quote(time.name)}.`);
  if (typeof folds === 'number') return contiguousFolds(time, times, folds);
  if (folds === 'year') dateColumnName(table, time.name, '--folds year');
  const years = time.type === 'date' ? [...new Set(times.map((value) => findSeasonYear(value, recipe?.season)))] : [];
  const byYear = byTime(years.map(String), (value) => years.indexOf(findSeasonYear(value, recipe?.season)));
  if (folds === 'forward')
    return { ...(years.length > 2 ? byYear : contiguousFolds(time, times, FORWARD_STRETCHES)), onlyPast: true };
  if (years.length >= 2) return byYear;
  throw new InputError(
    `--folds year needs at least two years, and the data hold a single year, ${years[0]}. Use a number, as in --folds 5.`,
  );
}
