// The two tests that accept or reject a winner.

import { binomialTail, mean, standardDeviation, studentTail } from '@forestep/core';
import type { Step } from './result.js';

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
