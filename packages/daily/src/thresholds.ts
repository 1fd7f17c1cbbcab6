// The thresholds of --above and --below. One that names a column gives each row its own.
import { counted, InputError, quote, toFlag } from '@forestep/core';
import { nameChance, type Side, type Threshold } from '@forestep/forecasting';
import type { Model } from '@forestep/runs';
import type { Table } from '@forestep/table';
import type { Doubts } from './doubts.js';
import { listGaps, numbersIn } from './routes.js';

export interface Thresholds {
  above?: Threshold[];
  below?: Threshold[];
}

export interface Event {
  /** The name of its chance's column. */
  name: string;
  side: Side;
  threshold: Threshold;
}

export function listEvents({ above = [], below = [] }: Thresholds): Event[] {
  return [
    ...above.map((threshold): Event => ({ name: nameChance('above', threshold), side: 1, threshold })),
    ...below.map((threshold): Event => ({ name: nameChance('below', threshold), side: -1, threshold })),
  ];
}

/** The options that ask about a number. */
const OF_NUMBERS = ['quantiles', 'above', 'below', 'mean', 'draws', 'scenarios', 'explain', 'corrections'];

/** Returns the threshold between a model's two labels, if it has any. Refuses `given` options that make no sense for those. */
export function findLabelThreshold(
  { target, labels }: Model['header'],
  given: Record<string, unknown>,
): number[] | undefined {
  if (!labels) return undefined;
  const clash = OF_NUMBERS.find((name) => given[name] !== undefined && given[name] !== false);
  if (!clash) return [0.5];
  throw new InputError(
    `${toFlag(clash)} cannot apply to ${quote(target)}, whose forecast is the chance of ${quote(labels.event)}.`,
  );
}

export function listThresholdColumns({ above = [], below = [] }: Thresholds): string[] {
  return [...new Set([...above, ...below].filter((threshold) => typeof threshold === 'string'))];
}

/** Returns a function that gives the named columns in some rows. */
export function readThresholds(
  table: Table,
  given: Thresholds,
  doubts: Doubts,
): (places: number[]) => Map<string, Float64Array> {
  const columns = listThresholdColumns(given).map((name) => {
    const values = numbersIn(
      table,
      name,
      `${given.above?.includes(name) ? '--above' : '--below'} takes numbers or columns`,
    );
    const gaps = listGaps(values);
    const doubt = `The threshold ${quote(name)} is missing in ${counted(gaps.length, 'row')}, whose chance is left blank.`;
    doubts.add(doubt, `${name} is missing`, gaps);
    return { name, values };
  });
  return (places) =>
    new Map(columns.map(({ name, values }) => [name, Float64Array.from(places, (row) => values[row])]));
}
