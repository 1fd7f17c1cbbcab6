// The model sees a variable in two ways: as keys for its trees, and as terms for its linear part.
import { mean, range } from '@forestep/core';
import { MISSING, sortedPositions, type Variable, valuesAt } from '@forestep/forest';
import * as z from 'zod';
import { denseAtEnds } from './quantiles.js';

export const inputScaleSchema = z.object({
  /** A category's count of levels, or 0 for a number. The next fields describe a number. */
  levels: z.number().int().nonnegative(),
  /** Rising training values, spread over the distinct ones. Keys run evenly from one to the next. */
  knots: z.array(z.number()),
  /** How many keys lie between two knots. */
  spacing: z
    .number()
    .int()
    .positive()
    .max(1 << 24),
  /** The span of the training values, without wild ones. */
  low: z.number(),
  high: z.number(),
  mean: z.number(),
  deviation: z.number(),
  hasGaps: z.boolean(),
});

export type InputScale = z.output<typeof inputScaleSchema>;

/** One variable in some rows. */
export interface Input extends Variable {
  scale: InputScale;
  values: Float64Array;
}

/** Trees cut on the first byte of a key, which tells this many values apart. */
const MOST_KNOTS = 255;
export const LAST_KEY = (MOST_KNOTS - 1) << 16;

/** Returns the range of sorted values, but no wider than three times that of the middle 98%. */
function tameRange(sorted: Float64Array): [low: number, high: number] {
  const outer = Math.ceil(0.01 * (sorted.length - 1));
  const [least, low, high, most] = [0, outer, -1 - outer, -1].map((index) => sorted.at(index) as number);
  return high > low ? [Math.max(least, low - (high - low)), Math.min(most, high + (high - low))] : [least, most];
}

export function clamp(value: number, low: number, high: number): number {
  return Math.min(Math.max(value, low), high);
}

function sortKnown(values: Float64Array): Float64Array {
  return valuesAt(values, sortedPositions(values));
}

function keepDistinct(sorted: Float64Array): Float64Array {
  const distinct = new Float64Array(sorted.length);
  let count = 0;
  for (let row = 0; row < sorted.length; row++)
    if (row === 0 || sorted[row] !== sorted[row - 1]) distinct[count++] = sorted[row];
  return distinct.subarray(0, count);
}

/** Knots lie closer at the ends, where a few rows may hold all the extremes that a variable explains. */
function placeKnot(knot: number, count: number, values: number): number {
  const share = knot / (count - 1 || 1);
  return knot + Math.round((values - count) * (0.2 * share + 0.8 * denseAtEnds(share)));
}

export function learnInputScale(values: Float64Array, levels: number): InputScale {
  const sorted = sortKnown(values);
  const hasGaps = sorted.length < values.length;
  if (levels > 0 || sorted.length === 0)
    return { levels, knots: [], spacing: 1, low: 0, high: 0, mean: 0, deviation: 1, hasGaps };

  const distinct = keepDistinct(sorted);
  const count = Math.min(distinct.length, MOST_KNOTS);
  const knots = range(count).map((knot) => distinct[placeKnot(knot, count, distinct.length)] + 0);
  const spacing = Math.ceil(LAST_KEY / (count - 1 || 1));
  // The bound keeps the width finite.
  const [low, high] = tameRange(sorted).map((end) => clamp(end, -1e300, 1e300) + 0);
  const width = high - low || 1;
  const shares = sorted.map((value) => (clamp(value, low, high) - low) / width);
  const centre = mean(shares);
  const deviation = width * Math.sqrt(mean(shares.map((share) => (share - centre) * (share - centre))));
  return { levels, knots, spacing, low, high, mean: low + width * centre, deviation: deviation || 1, hasGaps };
}

function keyAmong(knots: number[], spacing: number, value: number): number {
  if (Number.isNaN(value)) return MISSING;
  const last = knots.length - 1;
  if (!(value > knots[0])) return 0;
  if (value >= knots[last]) return last * spacing;
  let low = 0;
  for (let high = last; high - low > 1; ) {
    const middle = (low + high) >>> 1;
    if (knots[middle] <= value) low = middle;
    else high = middle;
  }
  return Math.round((low + (value / 2 - knots[low] / 2) / (knots[low + 1] / 2 - knots[low] / 2)) * spacing);
}

export function findKeys(values: Float64Array, { levels, knots, spacing }: InputScale): Uint32Array {
  const keys = new Uint32Array(values.length);
  for (let row = 0; row < values.length; row++) {
    keys[row] = levels === 0 ? keyAmong(knots, spacing, values[row]) : values[row] < levels ? values[row] : MISSING;
  }
  return keys;
}

export function scaleInput(values: Float64Array, scale: InputScale): Input {
  return { scale, values, levels: scale.levels, keys: findKeys(values, scale) };
}

/** Returns a number's standardized values, with gaps at the mean. Where training had gaps, a second term marks them. */
export function linearTerms({ scale, values }: Input): Float64Array[] {
  const { levels, low, high, mean, deviation, hasGaps } = scale;
  if (levels > 0) return [];
  const standardized = new Float64Array(values.length);
  for (let row = 0; row < values.length; row++)
    standardized[row] = (clamp(values[row], low, high) - mean) / deviation || 0;
  return hasGaps ? [standardized, values.map((value) => Number(Number.isNaN(value)))] : [standardized];
}

export function countLinearTerms({ levels, hasGaps }: InputScale): number {
  return levels > 0 ? 0 : 1 + Number(hasGaps);
}
