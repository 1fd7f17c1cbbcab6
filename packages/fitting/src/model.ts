// Fits the final model, and computes the numbers that describe it.
import { correlation, fittedLine, quantileOfSorted, Random, rounded } from '@forestep/core';
import { rankResponse, sequence, valuesAt } from '@forestep/forest';
import { calibrate, EVENT_LEVELS, pit, QUARTILES, RANK_LEVELS, rankAmong } from '@forestep/scores';
import type { Calibration, Diagnostics, ModelOutcome, ModelTask } from '@forestep/stepwise';
import { columnValues, type Supplies } from './columns.js';
import { computeEffect, findEnds } from './effects.js';
import type { Grown } from './fitter.js';
import { fitterOf } from './fitters.js';
import type { Scored } from './losses.js';
import { describeVariables, findSweep, spreadRows } from './sweeps.js';

const CALIBRATION_ROWS = 5000;
const CORRELATION_ROWS = 20_000;
const SCATTER_POINTS = 400;
const MOST_EFFECTS = 30;

function checkCalibration(
  outOfBag: ReturnType<Grown['outOfBag']>,
  responses: Float64Array,
  { forest, isEvent }: ModelTask,
): Calibration {
  const events = EVENT_LEVELS.map((level) => (isEvent ? 0 : quantileOfSorted(responses, level)));
  const random = new Random(forest.seed, 'ties');
  const rows = spreadRows(outOfBag.observed.length, CALIBRATION_ROWS).flatMap((row) => {
    const [forecast, y] = [outOfBag.forecast(row), outOfBag.observed[row]];
    if (!forecast) return [];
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

/** Returns Spearman's correlation, on the rows that have both values. */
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

export function fitFinalModel(
  task: ModelTask,
  supplies: Supplies,
): { outcome: ModelOutcome; piece: Uint8Array; scored?: Scored } {
  const { columns } = supplies;
  const grown = fitterOf(task.forest).grow(task.forest, supplies);
  const outOfBag = grown.outOfBag();
  const { risk, scored } = outOfBag;
  const calibration = checkCalibration(outOfBag, grown.responses, task);
  const variables = describeVariables(task, grown);
  const forecasts = task.forecast === undefined ? undefined : columnValues(columns, task.forecast);
  const sweeps = variables.slice(0, MOST_EFFECTS).map((_, index) => findSweep(variables, index, task.directions));
  const drawn = new Map(sweeps.map((sweep) => [sweep.name, sweep]));
  const ends = findEnds(grown.predictor, variables, task.forest.frame.bounds);
  const outcome = {
    risk,
    calibration,
    views: variables.map(({ typical, grid, twins }) => ({ grid, typical, twins })),
    tuning: grown.tuning,
    effects: [...drawn.values()].map((sweep) => computeEffect(grown.predictor, sweep, ends, task.isEvent)),
    correlations: task.correlate.map((pair) => {
      const [a, b, response] = [...pair, task.forest.frame.response].map((hash) => columnValues(columns, hash));
      // The search may have had a frame of its own.
      return rankCorrelation(a, b, a.length === response.length ? grown.rows : sequence(a.length));
    }),
    errors: forecasts && errorsAgainst(valuesAt(forecasts, grown.rows), grown.responses),
  };
  return { outcome, piece: grown.encode(), scored };
}
