// The two tests that accept a winner.
import { binomialTail, mean, standardDeviation, studentTail } from '@forestep/core';
import type { Step } from './result.js';

/** Each pair is a risk without the winner and the same forest's risk with it. */
export function binomialTest(pairs: [without: number, with_: number][]): Step['binomial'] {
  const wins = pairs.filter(([without, with_]) => without > with_).length;
  return { wins, pairs: pairs.length, p: binomialTail(wins, pairs.length) };
}

/** Could the winner's risk be one more shadow's? It was the best of `contestants`, which multiplies the chance. */
export function shadowCheck(risk: number, shadows: number[], contestants: number): NonNullable<Step['shadow']> {
  const lead = mean(shadows) - risk;
  const spread = standardDeviation(shadows) * Math.sqrt(1 + 1 / shadows.length);
  const tail = spread > 0 ? studentTail(lead / spread, shadows.length - 1) : Number(lead <= 0);
  return { p: Math.min(1, tail * contestants), risks: shadows };
}
