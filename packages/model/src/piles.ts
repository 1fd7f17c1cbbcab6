// A centre plus a residual lands near a pile, and seldom on it, so a dry day would be forecast as a drizzle. The values
// next to a pile are therefore pulled towards it, until it has out of bag the share that it has in the data.
import { range } from '@forestep/core';
import * as z from 'zod';
import { atScored } from './residuals.js';
import type { Sample } from './sample.js';

/** Standardized values up to `from` move by `by`, and further ones by less. For an upper pile, `side` is −1. */
export const pullSchema = z.object({
  side: z.union([z.literal(1), z.literal(-1)]),
  from: z.number(),
  by: z.number().positive(),
});

export type Pull = z.output<typeof pullSchema>;

/** Each of these levels stands for an equal share of a forecast. */
export const PILE_LEVELS = range(20).map((level) => (2 * level + 1) / 40);
/** A pull fades out over this many times its length. */
const FADE = 3;

export function hasPile({ response: { domain } }: Sample): boolean {
  return (domain.lowest ?? domain.highest) !== undefined;
}

/** `quantiles` are the scored rows' standardized ones at `PILE_LEVELS`. */
export function learnPulls(sample: Sample, quantiles: Float64Array): Pull[] {
  const { origin, unit, domain, values } = sample.response;
  const [observed, weights] = [atScored(values, sample), sample.weights && atScored(sample.weights, sample)];
  const rows = range(observed.length).filter((row) => !Number.isNaN(quantiles[row * PILE_LEVELS.length]));
  function weigh(share: (row: number) => number): number {
    let total = 0;
    for (const row of rows) total += (weights ? weights[row] : 1) * share(row);
    return total;
  }
  const ends = [[1, domain.lowest] as const, [-1, domain.highest] as const];
  return ends.flatMap(([side, end]) => {
    if (end === undefined) return [];
    const pile = side * Math.fround((end - origin) / unit);
    const wanted = weigh((row) => Number(side * observed[row] <= pile));
    const reaches = (limit: number): boolean =>
      wanted <=
      weigh((row) => {
        let count = 0;
        for (let cell = row * PILE_LEVELS.length; cell < (row + 1) * PILE_LEVELS.length; cell++)
          count += Number(side * quantiles[cell] <= limit);
        return count / PILE_LEVELS.length;
      });
    // Values within half a step of the pile are rounded onto it anyway.
    const edge = Math.fround(pile + (domain.grid?.step ?? 0) / unit / 2 + 1e-6);
    if (reaches(edge)) return [];
    let [low, high] = [0, 0.5];
    for (const _ of range(12)) {
      if (reaches(edge + (low + high) / 2)) high = (low + high) / 2;
      else low = (low + high) / 2;
    }
    return { side, from: edge + high, by: high + 2e-6 };
  });
}

/** The values are changed in place, and keep their order. */
export function pullToPiles(values: Float64Array, pulls: Pull[]): Float64Array {
  for (const { side, from, by } of pulls) {
    for (let cell = 0; cell < values.length; cell++) {
      const beyond = Math.max(0, side * values[cell] - from);
      if (beyond < FADE * by) values[cell] -= side * (by - beyond / FADE);
    }
  }
  return values;
}
