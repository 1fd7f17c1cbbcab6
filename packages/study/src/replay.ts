// Lets a fold's model follow its own errors on the held-out rows, as `predict --recent` does.
import { difference, rounded } from '@forestep/core';
import {
  assignSpells,
  type Correction,
  findSpells,
  followErrors,
  type Observation,
  type Sketch,
  type Wanted,
} from '@forestep/forecasting';
import type { Forecaster, Habit } from '@forestep/model';
import { weightedSample } from '@forestep/scores';
import type { Evaluation } from './fold.js';

export type Followed = Observation & Wanted;

/** Each has a number for each held-out row. */
interface Series extends Record<'times' | 'responses', ArrayLike<number>> {
  delays: ArrayLike<number | null>;
  sites?: ArrayLike<number | null>;
  /** The `--minus` column, where the response is its error. */
  forecasts?: ArrayLike<number>;
  habit?: Habit;
}

export function findTarget(response: number, forecast = 0): number {
  return rounded(difference(response, -forecast), 10);
}

export function listFollowed(sketches: Sketch[], series: Series, model = ''): Followed[] {
  const { times, delays, sites, responses, forecasts, habit } = series;
  return sketches.map((sketch, row) => ({
    ...{ time: times[row], delay: delays[row] ?? Number.NaN, model, site: `${model}${sites?.[row]}`, sketch },
    observed: findTarget(responses[row], forecasts?.[row]),
    habit: forecasts ? undefined : habit,
  }));
}

/** Follows the rows of some groups together, and returns what that gives each group. */
export function follow(
  groups: Followed[][],
  checks = false,
): { corrections: Correction[]; suspects: Evaluation['suspects'] }[] {
  const all = groups.flat();
  const spells = checks ? findSpells(all) : [];
  const [corrections, assigned] = [followErrors(all, all, spells), assignSpells(spells)];
  let first = 0;
  return groups.map((rows) => {
    const suspects = rows.flatMap((row, index) => {
      const reason = assigned.get(row)?.kind;
      return reason ? { index, reason } : [];
    });
    first += rows.length;
    return { corrections: corrections.slice(first - rows.length, first), suspects: checks ? suspects : undefined };
  });
}

/** Returns a forecaster that gives every row the same sample. */
export function constantForecaster(values: Float64Array, given?: Float64Array): Forecaster {
  const weights = given ?? values.map(() => 1 / values.length);
  const { quantile } = weightedSample(values, weights);
  return {
    quantiles: (_, count, levels) =>
      Float64Array.from({ length: count * levels.length }, (_, cell) => quantile(levels[cell % levels.length])),
    eachDistribution(_, count, visit) {
      for (let row = 0; row < count; row++) visit(row, values, weights);
    },
  };
}
