// This module sums up a saved model's scores on new observations: overall, by group and by month.
import { groupBy, Random, sum, weightedMean } from '@forestep/core';
import { blockBootstrap } from '@forestep/scores';
import { averageByTime, chooseBlockLength } from '@forestep/specs';
import type { GroupKey } from '@forestep/table';
import type { Interval } from '../result.js';

/** These are the ends of the central 90%, 80% and 50% intervals. */
export const SCORED_LEVELS = [0.05, 0.1, 0.25, 0.75, 0.9, 0.95];
const INTERVALS = [
  { level: 0.5, low: 2, high: 3 },
  { level: 0.8, low: 1, high: 4 },
  { level: 0.9, low: 0, high: 5 },
];
/** A model's own risk is optimistic, so a loss counts as worse only beyond this multiple of it. */
export const MARGIN = 1.1;
const FEWEST_JUDGED = 10;

/** This is one row's forecast beside its observation, on the target's scale. */
export interface ScoredRow {
  observed: number;
  weight: number;
  time?: number;
  crps: number;
  pit: number;
  mean: number;
  /** The quantiles are at `SCORED_LEVELS`. */
  quantiles: number[];
  /** These are the CRPS of the training climate, of the raw forecast, and of the raw ensemble. */
  climate?: number;
  raw?: number;
  ensemble?: number;
  /** These are the row's loss, of the kind in which the model's risk was measured, and that risk. */
  loss?: number;
  expected?: number;
}

/** A simpler forecast, beside which the model is judged. */
export interface Reference {
  /** Its mean CRPS on the same rows. */
  crps: number;
  /** The share by which the model's CRPS is lower. */
  skill?: number;
}

/** A model's scores on some rows. */
export interface Verification {
  /** The mean CRPS, in the target's units. Lower is better. */
  crps: number;
  /** How many rows were scored. */
  rows: number;
  /** The distribution of the target in training. */
  climate?: Reference;
  /** The `minus` forecast. The CRPS of a single number is its absolute error. */
  raw?: Reference;
  /** The raw ensemble that the `minus` forecast comes from. */
  ensemble?: Reference;
  /** How far the forecast's mean lies above the observation, on average. */
  bias: number;
  /** The central 50%, 80% and 90% intervals. */
  intervals: Interval[];
  /** How many observations fell in each tenth of their forecast. Equal counts are calibrated. */
  pit: number[];
  /** Whether the model still does as well as in training. */
  drift?: {
    /** The model's own loss on these rows. */
    loss: number;
    /** The risk that it had in training. */
    expected: number;
    /** True if the loss is more than 10% higher, beyond what chance explains. */
    isWorse: boolean;
  };
}

/** What `score` returns: the scores over all rows, and then by group and by month. */
export interface ScoreResult extends Verification {
  /** The scores of each group. */
  groups: (Verification & {
    /** The group's cell in each column of `by`. */
    key: GroupKey;
  })[];
  /** The scores of each month. There are none without a column of dates. */
  months: (Verification & {
    /** The month, written as 2024-07. */
    month: string;
  })[];
  /** The column that was predicted. */
  target: string;
  /** The forecast whose error the model learned. */
  minus?: string;
  /** What the model was not trained for, and rows that could not be scored. */
  warnings: string[];
  /** The release of forestep that made the scores. */
  version: string;
}

function average(rows: ScoredRow[], read: (row: ScoredRow) => number): number {
  return weightedMean(
    rows.map(read),
    rows.map(({ weight }) => weight),
  );
}

/** Compares the model with a reference, on the rows that have that reference. */
function compare(all: ScoredRow[], name: 'climate' | 'raw' | 'ensemble'): Reference | undefined {
  const rows = all.filter((row) => row[name] !== undefined);
  if (rows.length === 0) return undefined;
  const crps = average(rows, (row) => row[name] as number);
  return { crps, skill: crps > 0 ? 1 - average(rows, (row) => row.crps) / crps : undefined };
}

/** The model is worse if its loss passes the margin by more than chance explains, allowing for runs of bad days. */
function judgeDrift(rows: ScoredRow[]): Verification['drift'] {
  if (rows.some(({ loss, expected }) => loss === undefined || expected === undefined)) return undefined;
  const [loss, expected] = (['loss', 'expected'] as const).map((name) => average(rows, (row) => row[name] as number));
  if (rows.length < FEWEST_JUDGED || loss <= MARGIN * expected) return { loss, expected, isWorse: false };
  const excesses = rows.map((row) => (row.loss as number) - MARGIN * (row.expected as number));
  const hasTimes =
    new Set(rows.map(({ time }) => time)).size >= FEWEST_JUDGED && rows.every(({ time }) => Number.isFinite(time));
  const times = rows.map(({ time }, row) => (hasTimes ? (time as number) : row));
  const length = chooseBlockLength(averageByTime(Float64Array.from(excesses), Float64Array.from(times)));
  const weights = rows.map(({ weight }) => weight);
  return { loss, expected, isWorse: blockBootstrap(excesses, times, length, new Random('drift'), weights)[0] > 0 };
}

function verify(rows: ScoredRow[]): Verification {
  const pit = Array.from({ length: 10 }, () => 0);
  const scale = rows.length / sum(rows.map(({ weight }) => weight));
  for (const row of rows) pit[Math.min(9, Math.floor(10 * row.pit))] += scale * row.weight;
  return {
    crps: average(rows, ({ crps }) => crps),
    rows: rows.length,
    climate: compare(rows, 'climate'),
    raw: compare(rows, 'raw'),
    ensemble: compare(rows, 'ensemble'),
    bias: average(rows, ({ mean, observed }) => mean - observed),
    intervals: INTERVALS.map(({ level, low, high }) => ({
      level,
      coverage: average(rows, ({ observed, quantiles }) =>
        Number(observed >= quantiles[low] && observed <= quantiles[high]),
      ),
      width: average(rows, ({ quantiles }) => quantiles[high] - quantiles[low]),
    })),
    pit,
    drift: judgeDrift(rows),
  };
}

export function summarizeScores(
  groups: { key: GroupKey; rows: ScoredRow[] }[],
): Verification & Pick<ScoreResult, 'groups' | 'months'> {
  const all = groups.flatMap(({ rows }) => rows);
  const dated = all.filter(({ time }) => Number.isFinite(time));
  const months = groupBy(dated, ({ time }) => new Date(time as number).toISOString().slice(0, 7));
  return {
    ...verify(all),
    groups: groups.filter(({ key }) => Object.keys(key).length > 0).map(({ key, rows }) => ({ key, ...verify(rows) })),
    months: [...months.keys()].sort().map((month) => ({ month, ...verify(months.get(month) as ScoredRow[]) })),
  };
}
