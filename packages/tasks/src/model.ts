// The final forest, and the numbers that describe it.
import { correlation, fittedLine, quantileOfSorted, Random, rounded } from '@forestep/core';
import {
  assembleForest,
  encodeForest,
  type Forecasts,
  type Forest,
  fitTrees,
  Predictor,
  rankResponse,
  type Training,
  valuesAt,
} from '@forestep/forest';
import { calibrate, EVENT_LEVELS, pit, QUARTILES, RANK_LEVELS, rankAmong, weightedSample } from '@forestep/scores';
import type { Calibration, Diagnostics, ForestPlan, ModelOutcome, ModelTask } from '@forestep/stepwise';
import { type Columns, columnOf } from './columns.js';
import { effectOf, spreadRows, viewsOf } from './effects.js';
import { riskOfForecasts, type Scored, scoredResponses } from './risk.js';
import { forestSettingsOf, trainingOf } from './training.js';

const CALIBRATION_ROWS = 5000;
const CORRELATION_ROWS = 20_000;
const SCATTER_POINTS = 400;
const MOST_EFFECTS = 30;

export interface Grown {
  forest: Forest;
  predictor: Predictor;
  training: Training;
  inputs: Float64Array[];
  /** Valid until the predictor is first used. */
  outOfBag: Forecasts;
}

export function growForest(plan: ForestPlan, columns: Columns): Grown {
  const training = trainingOf(plan, columns);
  const { trees, outOfBag } = fitTrees(training, forestSettingsOf(plan));
  const inputs = plan.inputs.map(({ column }) => columnOf(columns, column));
  const forest = assembleForest(trees, training, inputs);
  return { forest, predictor: new Predictor(forest), training, inputs, outOfBag };
}

function calibrationOf({ training, outOfBag }: Grown, seed: number): Calibration {
  const observed = scoredResponses(training);
  const events = EVENT_LEVELS.map((level) => quantileOfSorted(training.response.values, level));
  const random = new Random(seed, 'ties');
  const rows = spreadRows(observed.length, CALIBRATION_ROWS).flatMap((row) => {
    const weights = outOfBag.weights(row);
    if (!weights) return [];
    const [forecast, y] = [weightedSample(outOfBag.support, weights), observed[row]];
    const rank = rankAmong(RANK_LEVELS.map(forecast.quantile), y, random.uniform());
    return {
      y,
      pit: pit(forecast, y, random.uniform()),
      rank,
      quartiles: QUARTILES.map(forecast.quantile),
      chances: events.map((event) => 1 - forecast.cdf(event)[1]),
      events,
    };
  });
  return calibrate(rows, RANK_LEVELS.length + 1);
}

function midRanks(values: number[]): Float64Array {
  const { rows, ranks } = rankResponse(Float64Array.from(values));
  const placed = new Float64Array(values.length);
  for (const [index, row] of rows.entries()) placed[row] = ranks[index];
  return placed;
}

/** Spearman's, on the rows that have both values. */
function rankCorrelation(a: Float64Array, b: Float64Array, used: Uint32Array): number | null {
  const rows = spreadRows(used.length, CORRELATION_ROWS)
    .map((at) => used[at])
    .filter((row) => !Number.isNaN(a[row] + b[row]));
  const found = correlation(midRanks(rows.map((row) => a[row])), midRanks(rows.map((row) => b[row])));
  return Number.isNaN(found) ? null : rounded(found, 3) + 0;
}

export function errorsAgainst(
  forecasts: ArrayLike<number>,
  errors: ArrayLike<number>,
): NonNullable<Diagnostics['errors']> {
  const points = spreadRows(errors.length, SCATTER_POINTS).map((row): [number, number] => [
    rounded(forecasts[row]),
    rounded(errors[row]),
  ]);
  return { points, ...fittedLine(forecasts, errors) };
}

export function fitModel(
  task: ModelTask,
  columns: Columns,
): { outcome: ModelOutcome; forest: Uint8Array; scored?: Scored } {
  const grown = growForest(task.forest, columns);
  const { response } = grown.training;
  const { risk, scored } = riskOfForecasts(task.forest, grown.training, grown.outOfBag);
  const calibration = calibrationOf(grown, task.forest.seed);
  const views = viewsOf(grown.training, grown.inputs);
  const variables = task.variables.map((variable, index) => ({ ...variable, ...views[index] }));
  const forecasts = task.forecast === undefined ? undefined : columnOf(columns, task.forecast);
  const outcome = {
    risk,
    calibration,
    views,
    effects: variables.slice(0, MOST_EFFECTS).map((_, index) => effectOf(grown, variables, index)),
    correlations: task.correlate.map(([a, b]) =>
      rankCorrelation(columnOf(columns, a), columnOf(columns, b), response.rows),
    ),
    errors: forecasts && errorsAgainst(valuesAt(forecasts, response.rows), response.values),
  };
  return { outcome, forest: encodeForest(grown.forest), scored };
}
