// This module keeps forecasts within the target's bounds. Under --minus, a bound on the target is another one on each
// row's error.
import { difference } from '@forestep/core';
import type { Bounds, Frame } from '@forestep/stepwise';
import { type Columns, columnValues } from './columns.js';

export type Limits = [low: number, high: number];

export function limitsAt({ lower, upper }: Bounds = {}, offset?: number): Limits {
  const shifted = (bound: number): number => (offset === undefined ? bound : difference(bound, offset));
  return [
    lower === undefined ? Number.NEGATIVE_INFINITY : shifted(lower),
    upper === undefined ? Number.POSITIVE_INFINITY : shifted(upper),
  ];
}

/** Returns the limits of the response in each row of the table. */
export function limitsByRow({ bounds }: Frame, columns: Columns): ((row: number) => Limits) | undefined {
  if (!bounds) return undefined;
  const offsets = bounds.offsets === undefined ? undefined : columnValues(columns, bounds.offsets);
  const common = limitsAt(bounds);
  return offsets ? (row) => limitsAt(bounds, offsets[row]) : () => common;
}

/** Moves values that lie beyond a limit onto it, in place. */
export function censor(values: Float64Array, [low, high]: Limits, first = 0, end = values.length): Float64Array {
  for (let cell = first; cell < end; cell++) {
    if (values[cell] < low) values[cell] = low;
    else if (values[cell] > high) values[cell] = high;
  }
  return values;
}
