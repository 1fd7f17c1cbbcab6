// Counts the fits of a step, for a dry run.
import { countFinalists, heatTrees } from './contest.js';
import { FIRST_SHADOWS } from './judge.js';
import { methodOf, type Search } from './methods/index.js';

/** With shortcuts, the count holds where the first shadows settle the verdict. */
export function countFits(spec: Search, step: number): { short: number; full: number } {
  const { maxSteps = step, shadows } = spec.settings;
  const remaining = spec.candidates.length - step + 1;
  if (remaining < 0 || step > maxSteps + 1) return { short: 0, full: 0 };
  const baseline = Number(step === 1);
  if (!methodOf(spec.settings).takesShortcuts(spec.settings))
    return { short: 0, full: remaining + (baseline || shadows) };
  const isJudged = remaining > 0 && step <= maxSteps;
  const common = baseline + (isJudged ? Math.min(shadows, FIRST_SHADOWS) : 0);
  if (!heatTrees(spec)) return { short: 0, full: common + remaining };
  return { short: remaining, full: common + (isJudged ? countFinalists(remaining) : 0) };
}
