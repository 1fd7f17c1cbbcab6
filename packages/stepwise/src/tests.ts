// These two tests accept or reject a winner.

import { binomialTail, mean, standardDeviation, studentTail } from '@forestep/core';
import type { Step } from './result.js';
import type { Frame } from './spec.js';

/** Each pair is a risk without the winner and the same forest's risk with it. */
export function binomialTest(pairs: [without: number, with_: number][]): Step['binomial'] {
  const wins = pairs.filter(([without, with_]) => without > with_).length;
  return { wins, pairs: pairs.length, p: binomialTail(wins, pairs.length) };
}

/**
 * A shadow's risk has a long tail towards low values, as a chi-squared gain has. The tail is longest where there are
 * few ways to be lucky: in a forest of few variables, and on blocks. docs/method.md gives the evidence.
 */
export function shadowSkew(variables: number, blocks: Frame['blocks']): number {
  const isBlocked = blocks !== undefined && (blocks.grouped || blocks.length > 1);
  return (isBlocked ? 1.5 : 1) / variables ** 2;
}

/** This is the skew where a candidate has a linear term. Its gain is as skewed among many variables as among few. */
export const RESIDUAL_SKEW = 1.25;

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
