// The two tests that accept or reject a winner.

import { binomialTail, mean, standardDeviation, studentTail } from '@forestep/core';
import type { Step } from './result.js';
import type { Settings } from './settings.js';
import type { Candidate, SelectionSpec } from './spec.js';

/** Shadows fill the binomial test up to this many pairs. */
export const FEWEST_PAIRS = 10;

/** Names the step that adds to the `chosen` variables. */
export function nameStep({ start }: SelectionSpec, chosen: Candidate[]): string {
  return `step ${chosen.length - start.length + 1}`;
}

export function passes({ binomial, shadow }: Pick<Step, 'binomial' | 'shadow'>, { alpha }: Settings): boolean {
  return binomial.p < alpha && (shadow?.p ?? 0) < alpha;
}

export function nameRejection({ shadow }: Step, { alpha }: Settings): 'shadow' | 'binomial' {
  return (shadow?.p ?? 0) >= alpha ? 'shadow' : 'binomial';
}

/** Each pair is a risk without the winner and the same forest's risk with it. */
export function binomialTest(pairs: [without: number, with_: number][]): Step['binomial'] {
  const wins = pairs.filter(([without, with_]) => without > with_).length;
  return { wins, pairs: pairs.length, p: binomialTail(wins, pairs.length) };
}

/** Applies Wilson and Hilferty's cube root, which makes a standardized gamma variable nearly normal. */
function unskewed(score: number, skew: number): number {
  return skew === 0 ? score : (6 / skew) * (Math.cbrt(1 + (skew * score) / 2) - 1) + skew / 6;
}

/**
 * Tests whether the winner's risk could be one more shadow's. It was the best of `contestants`, which multiplies the
 * chance.
 */
export function shadowCheck(
  risk: number,
  shadows: number[],
  contestants: number,
  skew: number,
): NonNullable<Step['shadow']> {
  const lead = mean(shadows) - risk;
  const spread = standardDeviation(shadows) * Math.sqrt(1 + 1 / shadows.length);
  const tail = spread > 0 ? studentTail(unskewed(lead / spread, skew), shadows.length - 1) : Number(lead <= 0);
  return { p: Math.min(1, tail * contestants), risks: shadows };
}
