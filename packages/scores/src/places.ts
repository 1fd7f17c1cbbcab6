// Where an observation lies in its forecast, given the chances of less than it and of at most that. They differ at a tie.
import { normalDensity, normalQuantile } from '@forestep/core';

/** A larger normal score would let a few wild rows decide a mean. */
const LARGEST_SCORE = 3;

const scoreAt = (level: number): number => normalQuantile(Math.max(1e-9, Math.min(1 - 1e-9, level)));

/** Returns the normal score. At a tie, that is the mean over the levels that tie. */
export function normalScoreOf(less: number, atMost: number): number {
  const [low, high] = [scoreAt(less), scoreAt(atMost)];
  const score = atMost - less > 1e-4 ? (normalDensity(low) - normalDensity(high)) / (atMost - less) : (low + high) / 2;
  return Math.max(-LARGEST_SCORE, Math.min(LARGEST_SCORE, score));
}

/** Returns the share of its chance that lies between two levels. */
export function shareCovered(less: number, atMost: number, low: number, high: number): number {
  if (!(atMost > less)) return Number(less >= low && less <= high);
  return Math.max(0, Math.min(atMost, high) - Math.max(less, low)) / (atMost - less);
}
