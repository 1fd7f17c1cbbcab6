// Forecasts stay within the target's bounds. Under --minus, a bound on the target is another one on each row's error.
import { difference } from '@forestep/core';

export type Limits = [low: number, high: number];

export function limitsAt({ lower, upper }: { lower?: number; upper?: number } = {}, offset?: number): Limits {
  const shifted = (bound: number): number => (offset === undefined ? bound : difference(bound, offset));
  return [
    lower === undefined ? Number.NEGATIVE_INFINITY : shifted(lower),
    upper === undefined ? Number.POSITIVE_INFINITY : shifted(upper),
  ];
}

/** Moves values that lie beyond a limit onto it, in place. */
export function censor(values: Float64Array, [low, high]: Limits, first = 0, end = values.length): Float64Array {
  for (let cell = first; cell < end; cell++) {
    if (values[cell] < low) values[cell] = low;
    else if (values[cell] > high) values[cell] = high;
  }
  return values;
}
