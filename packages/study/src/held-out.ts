// Computes scores and calibration over the held-out rows of some folds.

import { mean, Random, weightedMean } from '@forestep/core';
import { blockBootstrap, calibrate, QUARTILES } from '@forestep/scores';
import { averageByTime, chooseBlockLength } from '@forestep/specs';
import type { Calibration } from '@forestep/stepwise';
import type { Evaluation, FoldResult, RowScores } from './fold.js';
import { STUDY_LEVELS } from './levels.js';
import { CHOOSING_METHODS, type Method } from './methods.js';
import type { Difference, Scores } from './result.js';

const INTERVALS = [
  [0.5, 0.25, 0.75],
  [0.8, 0.1, 0.9],
  [0.9, 0.05, 0.95],
];

/** The rows that every method forecast, so that all methods are judged on the same ones. */
export class HeldOut {
  readonly methods: Method[];
  readonly rows: { fold: FoldResult; index: number }[];
  readonly weights?: number[];

  constructor(readonly folds: FoldResult[]) {
    this.methods = Object.keys(folds[0]?.methods ?? {}) as Method[];
    this.rows = folds.flatMap((fold) =>
      fold.observed.responses.flatMap((_, index) =>
        this.methods.every((method) => fold.methods[method]?.rows[index]) ? { fold, index } : [],
      ),
    );
    if (folds[0]?.observed.weights) this.weights = this.observed('weights');
  }

  /** Returns the mean of a number for each row, by the rows' weights. */
  mean(values: number[]): number {
    return weightedMean(values, this.weights);
  }

  observed(field: 'weights' | 'times' | 'responses' | 'forecasts'): number[] {
    return this.rows.map(({ fold, index }) => fold.observed[field]?.[index] ?? Number.NaN);
  }

  evaluations(method: Method): Evaluation[] {
    return this.folds.map((fold) => fold.methods[method] as Evaluation);
  }

  scores(method: Method): RowScores[] {
    return this.rows.map(({ fold, index }) => fold.methods[method]?.rows[index] as RowScores);
  }

  crps(method: Method): number[] {
    return this.scores(method).map(({ crps }) => crps);
  }

  quantiles(method: Method, level: number): number[] {
    return this.scores(method).map(({ quantiles }) => quantiles[STUDY_LEVELS.indexOf(level)]);
  }

  byMethod<Value>(make: (method: Method) => Value): Record<string, Value> {
    return this.rows.length === 0 ? {} : Object.fromEntries(this.methods.map((method) => [method, make(method)]));
  }
}

export function summarizeMethods(held: HeldOut): Record<string, Scores> {
  const responses = held.observed('responses');
  const reference = held.methods.includes('none') ? held.mean(held.crps('none')) : 0;
  return held.byMethod((method) => {
    const crps = held.mean(held.crps(method));
    const losses = held.scores(method).flatMap((scores) => scores.loss ?? []);
    const loss = losses.length === responses.length ? held.mean(losses) : undefined;
    const pits = held.scores(method).map(({ pit }) => pit);
    const intervals = INTERVALS.map(([level, ...ends]) => {
      const [low, high] = ends.map((end) => held.quantiles(method, end));
      // A response that ties with an end, as at a pile of zeros, is inside if its PIT is. Quantiles have eight digits.
      function isInside(y: number, row: number): number {
        const ties = (end: number): boolean => Math.abs(y - end) <= 1e-7 * Math.abs(y);
        const isAbove = ties(low[row]) ? pits[row] >= ends[0] : y > low[row];
        return Number(isAbove && (ties(high[row]) ? pits[row] < ends[1] : y < high[row]));
      }
      return {
        level,
        coverage: held.mean(responses.map(isInside)),
        width: held.mean(high.map((end, row) => end - low[row])),
      };
    });
    const variables = mean(held.evaluations(method).map((evaluation) => evaluation.variables.length));
    return { crps, loss, skill: reference > 0 ? 1 - crps / reference : undefined, variables, intervals };
  });
}

/**
 * Returns the 95% interval of the mean of a number for each row. A bootstrap block spans the lags at which those are still
 * correlated, and at least n^⅓ times.
 */
export function bootstrapMean(held: HeldOut, values: number[], seed: number): [low: number, high: number] {
  const times = held.observed('times');
  const series = averageByTime(Float64Array.from(values), Float64Array.from(times));
  const length = Math.max(chooseBlockLength(series), Math.round(Math.cbrt(series.length)));
  return blockBootstrap(values, times, length, new Random(seed, 'bootstrap'), held.weights);
}

/** Compares each method with each later one. */
export function compareMethods(held: HeldOut, seed: number): Difference[] {
  if (held.rows.length === 0) return [];
  return held.methods.flatMap((method, index) =>
    held.methods.slice(index + 1).map((against) => {
      const other = held.crps(against);
      const differences = held.crps(method).map((crps, row) => crps - other[row]);
      const [low, high] = bootstrapMean(held, differences, seed);
      return { method, against, mean: held.mean(differences), low, high };
    }),
  );
}

export function calibrateMethods(held: HeldOut): Record<string, Calibration> {
  const responses = held.observed('responses');
  return held.byMethod((method) => {
    const rows = held.scores(method).map(({ quantiles, ...scores }, row) => ({
      ...scores,
      y: responses[row],
      events: held.rows[row].fold.observed.events,
      quartiles: QUARTILES.map((level) => quantiles[STUDY_LEVELS.indexOf(level)]),
    }));
    return calibrate(rows, held.evaluations(method)[0].ranks);
  });
}

/** Counts how often the methods that choose variables used each one. The most used come first. */
export function countFrequencies(
  folds: Record<string, string[]>[],
): { method: string; variable: string; share: number }[] {
  return CHOOSING_METHODS.flatMap((method) => {
    const counts = new Map<string, number>();
    for (const variable of folds.flatMap((fold) => fold[method] ?? []).sort())
      counts.set(variable, (counts.get(variable) ?? 0) + 1);
    return [...counts]
      .sort((a, b) => b[1] - a[1])
      .map(([variable, count]) => ({ method, variable, share: count / folds.length }));
  });
}
