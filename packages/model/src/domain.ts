// A domain is the set of values that a response can take. A centre is a smooth number, so without this a forecast would
// smear a pile of zeros and fall between whole numbers. No single odd response changes what is found.
import { quantileOfSorted } from '@forestep/core';
import * as z from 'zod';
import { type Extremes, isExplained, learnTaming } from './wild.js';

export const domainSchema = z.object({
  /** The limits that no forecast passes. */
  lowest: z.number().optional(),
  highest: z.number().optional(),
  /** Set where the responses are `anchor` plus a multiple of `step`. */
  grid: z.object({ anchor: z.number(), step: z.number() }).optional(),
});

export type Domain = z.output<typeof domainSchema>;

/** The bounds that were given, which are then the only limits. Without any, the model finds its own. */
export interface GivenLimits {
  lower?: number;
  upper?: number;
}

/** Returns how many odd responses a rule passes over. */
function countStrays(rows: number): number {
  return rows < 100 ? 0 : Math.ceil(rows / 1000);
}

/** Returns the first few distinct values, each with how often it occurs. */
function listRuns(values: Float64Array, most: number): { value: number; size: number }[] {
  const runs: { value: number; size: number }[] = [];
  for (let first = 0, end = 0; first < values.length && runs.length < most; first = end) {
    while (end < values.length && values[end] === values[first]) end++;
    runs.push({ value: values[first] + 0, size: end - first });
  }
  return runs;
}

/** An end that this many rows and this share of all reach, and none passes, is that of a rating or a count. */
const FULL_END = { rows: 20, share: 0.05 };

/**
 * A pile holds 1% of the rows, and clearly more than twice as many as each of the next values, which rounding cannot
 * explain. A response with two values has two.
 */
function findPile(values: Float64Array): number | undefined {
  const strays = countStrays(values.length);
  const runs = listRuns(values, strays + 4);
  const { value, size } = runs[0];
  const isFull = (rows: number): boolean => rows >= FULL_END.rows && rows >= FULL_END.share * values.length;
  if (runs.length <= 2 || isFull(size)) return value;
  for (let at = 0, passed = 0; at < runs.length - 1 && passed <= strays; passed += runs[at++].size) {
    const own = runs[at].size;
    const next = Math.max(...runs.slice(at + 1, at + 4).map((run) => run.size));
    const standsOut = own >= 0.01 * values.length && own >= 2 * next + 2;
    if (standsOut && (at === 0 || isFull(own))) return runs[at].value;
  }
  return undefined;
}

export function findPiles(sorted: Float64Array): Pick<Domain, 'lowest' | 'highest'> {
  const piles = { lowest: findPile(sorted), highest: findPile(sorted.toReversed()) };
  // Passing over strays from both sides can end on the same pile, whose rare neighbours are then the real ends.
  if (piles.lowest === undefined || piles.lowest !== piles.highest) return piles;
  return piles.lowest === sorted[0]
    ? { lowest: piles.lowest }
    : piles.lowest === sorted.at(-1)
      ? { highest: piles.highest }
      : {};
}

/** A grid that is finer than this makes no difference to a forecast. */
const MOST_STEPS = 20_000;
const OFF_GRID = 1e-3;

/** The step is the smallest gap between two of the rising values, or a simple fraction of it. */
function fitGrid(values: Float64Array): Domain['grid'] {
  const anchor = values[0] + 0;
  const span = (values.at(-1) as number) - anchor;
  let gap = span;
  for (let row = 1; row < values.length; row++) {
    const own = values[row] - values[row - 1];
    if (own > 1e-13 * Math.abs(values[row]) && own > 1e-13 * span && own < gap) gap = own;
  }
  for (let parts = 1; parts <= 10 && (parts * span) / gap <= MOST_STEPS; parts++) {
    const grid = { anchor, step: span / Math.round((parts * span) / gap) };
    if (values.every((value) => isOnGrid(value, grid))) return grid;
  }
  return undefined;
}

function isOnGrid(value: number, { anchor, step }: NonNullable<Domain['grid']>): boolean {
  const steps = (value - anchor) / step;
  return Math.abs(steps - Math.round(steps)) < OFF_GRID;
}

/** The values that occur more than once suggest a grid, which a stray or two may miss. */
function findGrid(sorted: Float64Array): Domain['grid'] {
  const repeated = sorted.filter((value, row) => value === sorted[row - 1]);
  const grid = repeated.length > sorted.length / 2 ? fitGrid(repeated) : undefined;
  const misses = grid ? sorted.filter((value) => !isOnGrid(value, grid)).length : Number.POSITIVE_INFINITY;
  return misses <= countStrays(sorted.length) ? grid : fitGrid(sorted);
}

/** Says whether the responses are never negative, come near 0 and reach far above, as amounts and prices do. */
export function isAmount(sorted: Float64Array): boolean {
  const [least, low, middle, high, most] = [0.01, 0.1, 0.5, 0.9, 0.99].map((level) => quantileOfSorted(sorted, level));
  const isSkewed = high - middle > 1.4 * (middle - low) || most - middle > 1.8 * (middle - least);
  return sorted[countStrays(sorted.length)] >= 0 && isSkewed && least <= most / 4;
}

export function learnDomain(sorted: Float64Array, given?: GivenLimits, explained?: Extremes): Domain {
  const { wildBelow, wildAbove } = learnTaming(sorted);
  const tame = sorted.filter((value) => (value >= wildBelow && value <= wildAbove) || isExplained(value, explained));
  const grid = findGrid(tame);
  if (given) return { lowest: given.lower, highest: given.upper, grid };
  const { lowest, highest } = findPiles(tame);
  const isCount = tame[0] === 0 && tame[1] === 0;
  return { lowest: lowest ?? (isCount || isAmount(sorted) ? 0 : undefined), highest, grid };
}

/** Moves responses to the nearest values of the domain, in place. Their order stays. Single precision made them from `origin`. */
export function confine(values: Float64Array, domain: Domain, origin: number): Float64Array {
  const { lowest = Number.NEGATIVE_INFINITY, highest = Number.POSITIVE_INFINITY, grid } = domain;
  const { anchor, step } = grid ?? { anchor: 0, step: 0 };
  // Where two forecasts a step apart are averaged, the margin keeps rounding errors from choosing between them.
  const half = 0.5 - 1e-4;
  // Single precision leaves a pile's own value this far off.
  const near = (end: number): number => (Number.isFinite(end) ? 2e-7 * Math.abs(end - origin) : 0);
  const [above, below] = [lowest + near(lowest), highest - near(highest)];
  for (let cell = 0; cell < values.length; cell++) {
    let value = values[cell];
    if (step > 0) value = anchor + step * Math.floor((value - anchor) / step + half);
    values[cell] = value <= above ? lowest : value >= below ? highest : value;
  }
  return values;
}

/** Rounds away the error of binary arithmetic, and digits far below the response's spread `unit`, in place. */
export function tidy(values: Float64Array, { unit, domain }: { unit: number; domain: Domain }): Float64Array {
  const digits = 8 - Number(unit.toExponential().split('e')[1]);
  if (digits < 0 || digits > 22) return values;
  const scale = Number(`1e${digits}`);
  for (let cell = 0; cell < values.length; cell++) {
    const value = values[cell];
    if (value !== domain.lowest && value !== domain.highest) values[cell] = Math.round(value * scale) / scale + 0;
  }
  return values;
}
