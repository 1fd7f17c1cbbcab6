// Which responses are wild: so far from all others that one of them would otherwise decide every mean and every risk.
// Extremes that come several at a time are left alone unless they are very far out, and those too if a variable explains them.
import { clamp } from './inputs.js';

/** A value that lies this many widths of the others' range beyond them is wild. */
const WILD_ALONE = 10;
/** Up to 1% of the rows are wild together if they lie this many widths beyond the rest. */
const WILD_TOGETHER = 100;

/** Ranges of responses that a variable explains, and that are therefore not wild. */
export type Extremes = [low: number, high: number][];

export interface Taming {
  /** A model learns from responses that were moved to within these limits. */
  low: number;
  high: number;
  /** Responses outside these are wild. Even a risk takes them as `low` and `high`. */
  wildBelow: number;
  wildAbove: number;
  explained?: Extremes;
}

export function isExplained(value: number, explained?: Extremes): boolean {
  return explained?.some(([low, high]) => value >= low && value <= high) === true;
}

/** Returns a response as a model learns it. */
export function tame(value: number, { low, high, explained }: Taming): number {
  return isExplained(value, explained) ? value : clamp(value, low, high);
}

/** Returns the ends of the sorted values without `outer` at each end, and the width between them. */
function innerRange(sorted: Float64Array, outer: number): { low: number; high: number; width: number } {
  const [low, high] = [sorted[outer], sorted[sorted.length - 1 - outer]];
  return { low, high, width: high - low };
}

export function learnTaming(sorted: Float64Array): Taming {
  const bulk = innerRange(sorted, Math.ceil(0.01 * (sorted.length - 1)));
  const reach = bulk.width > 0 ? WILD_TOGETHER * bulk.width : Number.POSITIVE_INFINITY;
  const near = sorted.filter((value) => value >= bulk.low - reach && value <= bulk.high + reach);
  const { low, high, width } = innerRange(near, Math.min(near.length >> 3, 2 + Math.floor(near.length / 2000)));
  const [least, most] = [near[0], near[near.length - 1]];
  if (!(width > 0)) return { low: least, high: most, wildBelow: least, wildAbove: most };
  const [wildBelow, wildAbove] = [Math.max(least, low - WILD_ALONE * width), Math.min(most, high + WILD_ALONE * width)];
  // A wild value says nothing of the tail, so it counts as the most extreme of the others.
  const others = near.filter((value) => value >= wildBelow && value <= wildAbove);
  return {
    low: Math.max(others[0], low - width),
    high: Math.min(others[others.length - 1], high + width),
    wildBelow,
    wildAbove,
  };
}
