// A saved model's forecast of one row, beside what was observed.
import { weightedMean } from '@forestep/core';
import type { Experience } from '@forestep/model';
import { shareCovered } from '@forestep/scores';

/** The ends of the central 90%, 80% and 50% intervals. */
export const SCORED_LEVELS = [0.05, 0.1, 0.25, 0.75, 0.9, 0.95];

/** All numbers are on the target's scale. */
export interface ScoredRow {
  observed: number;
  weight: number;
  time?: number;
  crps: number;
  /** The forecast's chances of less than the observation and of at most that, and a random place between them. */
  less: number;
  atMost: number;
  pit: number;
  normalScore?: number;
  mean: number;
  /** The quantiles at `SCORED_LEVELS`. */
  quantiles: number[];
  /** The CRPS of the training climate, of the raw forecast, and of the raw ensemble. */
  climate?: number;
  raw?: number;
  ensemble?: number;
  /** The row's loss, of the kind in which the model's risk was measured, and that risk. */
  loss?: number;
  expected?: number;
  /** How its model did in training. */
  experience?: Experience;
  /** The suspect spell that it lies in, which the other rows of that spell share. */
  spell?: { kind: 'stuck' | 'off'; strength: number };
  /** Whether the observation is far outside all that training saw. */
  isBeyond?: boolean;
  /** For each event, the model's chance and the training climate's. A row without a threshold has none. */
  events?: ({ chance: number; climate?: number; happened: boolean } | undefined)[];
  /** For each other system, the model's score and the system's. A row that it did not forecast has none. */
  rivals?: ({ own: number; other: number; medianError?: number } | undefined)[];
}

export function average<Row extends { weight: number }>(rows: Row[], read: (row: Row) => number): number {
  return weightedMean(
    rows.map(read),
    rows.map(({ weight }) => weight),
  );
}

/**
 * Returns how far an observation lies inside the central interval whose ends are at these places in `SCORED_LEVELS`.
 * One that ties with an end, as at a pile of zeros, is inside by the share of its chance that lies between the levels.
 */
export function shareInside({ observed, quantiles, less, atMost }: ScoredRow, low: number, high: number): number {
  if (!(atMost > less)) return Number(observed >= quantiles[low] && observed <= quantiles[high]);
  return shareCovered(less, atMost, SCORED_LEVELS[low], SCORED_LEVELS[high]);
}
