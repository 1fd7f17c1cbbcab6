// The ways in which forecasts can be wrong: in their bias, their coverage, their skill and their loss.
import { normalScoreOf } from '@forestep/scores';
import type { Fault } from './faults.js';
import type { Week } from './precedents.js';
import { average, type ScoredRow, shareInside } from './rows.js';

/** A model's own risk is optimistic, so a score counts as worse only beyond this multiple of what it is compared with. */
const MARGIN = 1.1;

export interface Check {
  kind: Fault['kind'];
  /** How badly a row did. A sound model's mean is 0 or less. It is NaN where the check does not apply. */
  excess(row: ScoredRow): number;
  /** The sum of the same over a week of training, and the rows in that sum. */
  ofWeek?(week: Week): [total: number, rows: number];
  /**
   * That number's variance for a sound model, and how far its mean wanders. A score in the target's units has no known
   * variance, and wanders by so many standard deviations. It rises and falls with the seasons, so only its whole mean is judged.
   */
  variance?: number;
  wander: number;
  /** The smallest mean that is a fault, and the largest that the training years can excuse. */
  least: number;
  most?: number;
  /** A stretch of fewer days is a spell of weather, unless its mean is `glaring`. One that still lasts needs fewer. */
  brief?: { past: number; lasting: number; glaring: number };
  /** The standard errors that make a fault. Lower finds a change sooner, and alarms more often without one. */
  bar: number;
  measure(rows: ScoredRow[]): number;
  /** Whether that measure, or the mean excess, is bad enough to mention without proof. */
  looksPoor(value: number, excess: number): boolean;
}

/** A day that was forecast as almost surely dry would dilute what the others show. The forecast alone decides this. */
const isTelling = ({ quantiles }: ScoredRow): boolean => quantiles[2] < quantiles[3];
const covered = (row: ScoredRow): number => shareInside(row, 1, 4);

/** Each row's is asked for many times. */
function scoreOf(row: ScoredRow): number {
  row.normalScore ??= normalScoreOf(row.less, row.atMost);
  return row.normalScore;
}

function checkBias(kind: 'high' | 'low', sign: number): Check {
  return {
    kind,
    excess: (row) => (isTelling(row) ? sign * scoreOf(row) : Number.NaN),
    ofWeek: ({ score, telling }) => [sign * score, telling],
    variance: 1,
    wander: 0.12,
    // A bias of this many standard deviations costs about a fifth in CRPS. Sound models have smaller ones for months.
    least: 0.65,
    most: 1.3,
    brief: { past: 24, lasting: 0, glaring: 2.4 },
    bar: 2.7,
    measure: (rows) => average(rows, ({ mean, observed }) => mean - observed),
    looksPoor: (_, score) => score > 0.5,
  };
}

function checkCoverage(kind: 'narrow' | 'wide', sign: number): Check {
  return {
    kind,
    excess: (row) => sign * (0.8 - covered(row)),
    ofWeek: ({ covered, rows }) => [sign * (0.8 * rows - covered), rows],
    variance: 0.16,
    wander: 0.04,
    least: 0.13,
    most: 0.6,
    brief: { past: 45, lasting: 24, glaring: 1 },
    // A few misses in a row are likelier than a normal distribution has it.
    bar: sign > 0 ? 3.7 : 3,
    measure: (rows) => average(rows, covered),
    looksPoor: (coverage) => (sign > 0 ? coverage < 0.62 : coverage > 0.97),
  };
}

function checkScore(kind: Fault['kind'], own: 'crps' | 'loss', other: 'climate' | 'raw' | 'expected'): Check {
  return {
    kind,
    excess: (row) => (row[own] ?? Number.NaN) - MARGIN * (row[other] ?? Number.NaN),
    wander: 0.05,
    least: 0,
    bar: 3,
    measure: (rows) => average(rows, (row) => row[own] as number) / average(rows, (row) => row[other] as number),
    looksPoor: (ratio) => ratio > MARGIN,
  };
}

export const BIAS = [checkBias('high', -1), checkBias('low', 1)];
export const COVERAGE = [checkCoverage('narrow', 1), checkCoverage('wide', -1)];
export const CLIMATE = checkScore('climate', 'crps', 'climate');
export const RAW = checkScore('raw', 'crps', 'raw');
export const LOSS: Check = {
  ...checkScore('loss', 'loss', 'expected'),
  ofWeek: ({ loss, rows, risk }) => [risk * (loss - MARGIN * rows), rows],
};
