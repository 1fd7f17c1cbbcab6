// The model beside another system, on the rows that both forecast.
import { Random, range } from '@forestep/core';
import { blockBootstrap } from '@forestep/scores';
import { averageByTime, chooseBlockLength } from '@forestep/specs';
import { average, type ScoredRow } from './rows.js';

/** Another system, beside which the model is scored. */
export interface Rival {
  /** The name that it was given. */
  name: string;
  /** What it forecasts with. `frozen` is the model itself, without adapting. */
  kind: 'quantiles' | 'members' | 'single' | 'frozen';
  /** The levels of its quantiles. Both sides are then scored by twice their pinball loss at these, and else by CRPS. */
  levels?: number[];
}

/** The model's score beside another system's. Lower is better. */
export interface Comparison extends Rival {
  /** How many rows both forecast. */
  rows: number;
  /** The model's mean score on them. */
  own: number;
  /** The other system's. That of a single forecast is its absolute error. */
  other: number;
  /** The share by which the model's score is lower. */
  skill?: number;
  /** Beside a single forecast, the absolute error of the model's median. */
  medianError?: number;
  /** The model's score less the other's. */
  difference: number;
  /** The lower end of its 95% interval. Only the scores over all rows have one, and only from ten times or more. */
  low?: number;
  /** The upper end of that interval. */
  high?: number;
}

const FEWEST_TIMES = 10;

/** Rows of one time go together, and a block spans the lags at which the differences are still correlated. */
function findInterval(rows: { own: number; other: number; weight: number; time?: number }[]): {
  low?: number;
  high?: number;
} {
  const times = rows.every(({ time }) => Number.isFinite(time))
    ? rows.map(({ time }) => time as number)
    : range(rows.length);
  const differences = rows.map(({ own, other }) => own - other);
  const series = averageByTime(Float64Array.from(differences), Float64Array.from(times));
  if (series.length < FEWEST_TIMES) return {};
  const length = Math.max(chooseBlockLength(series), Math.round(Math.cbrt(series.length)));
  const weights = rows.map(({ weight }) => weight);
  const [low, high] = blockBootstrap(differences, times, length, new Random('comparison'), weights);
  return { low, high };
}

export function compareWithRivals(all: ScoredRow[], rivals: Rival[], withIntervals: boolean): Comparison[] {
  return rivals.flatMap((rival, index) => {
    const rows = all.flatMap(({ rivals, weight, time }) => (rivals?.[index] ? { ...rivals[index], weight, time } : []));
    if (rows.length === 0) return [];
    const [own, other] = [average(rows, (row) => row.own), average(rows, (row) => row.other)];
    return {
      ...rival,
      rows: rows.length,
      own,
      other,
      skill: other > 0 ? 1 - own / other : undefined,
      medianError: rival.kind === 'single' ? average(rows, (row) => row.medianError as number) : undefined,
      difference: own - other,
      ...(withIntervals && findInterval(rows)),
    };
  });
}
