import { sum } from '@forestep/core';
import { type Forecasts, fitOutOfBag, type Training } from '@forestep/forest';
import type { ForestPlan } from '@forestep/stepwise';
import { type Columns, forestSettingsOf, trainingOf } from './training.js';

/** The responses of the rows that a fit predicts out of bag. */
export function scoredResponses({ response, scored }: Training): Float64Array {
  return scored ? Float64Array.from(scored, (row) => response.values[row]) : response.values;
}

/** Twice the mean pinball loss at each level, over the rows that some tree predicts. */
export function lossByLevel(observed: Float64Array, forecasts: Forecasts, levels: readonly number[]): number[] {
  const quantiles = forecasts.quantiles(levels);
  const losses = new Float64Array(levels.length);
  let rows = 0;
  for (let row = 0, cell = 0; row < observed.length; row++, cell += levels.length) {
    if (Number.isNaN(quantiles[cell])) continue;
    rows++;
    for (let level = 0; level < levels.length; level++) {
      const error = observed[row] - quantiles[cell + level];
      losses[level] += error * (levels[level] - Number(error < 0));
    }
  }
  if (rows === 0) throw new Error('No scored row is out of bag. Use more --trees or more --score-rows.');
  return Array.from(losses, (loss) => (2 * loss) / rows);
}

export function riskOfForecasts(plan: ForestPlan, training: Training, outOfBag: Forecasts): number {
  return sum(lossByLevel(scoredResponses(training), outOfBag, plan.levels)) / plan.levels.length;
}

export function outOfBagRisk(plan: ForestPlan, columns: Columns): number {
  const training = trainingOf(plan, columns);
  return riskOfForecasts(plan, training, fitOutOfBag(training, forestSettingsOf(plan)));
}
