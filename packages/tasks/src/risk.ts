// The risk of one fit.
import { dot, mean } from '@forestep/core';
import { type Forecasts, fitOutOfBag, type Training, valuesAt } from '@forestep/forest';
import type { ForestPlan } from '@forestep/stepwise';
import { forecastCandidate } from './candidates.js';
import type { Columns } from './columns.js';
import { checkScored, lossByLevel, riskOfQuantiles, type Scored } from './losses.js';
import { forestSettingsOf, trainingOf } from './training.js';

export function scoredResponses({ response, scored }: Training): Float64Array {
  return scored ? valuesAt(response.values, scored) : response.values;
}

function scoredOf({ levels }: ForestPlan, training: Training, outOfBag: Forecasts): Scored {
  return { observed: scoredResponses(training), quantiles: outOfBag.quantiles(levels), levels };
}

function squaredError(observed: Float64Array, outOfBag: Forecasts): number {
  const errors = [...observed].flatMap((y, row) => {
    const weights = outOfBag.weights(row);
    return weights ? (y - dot(weights, outOfBag.support)) ** 2 : [];
  });
  checkScored(errors.length);
  return mean(errors);
}

/** The risk of an honest forest. */
export function riskOfForecasts(
  plan: ForestPlan,
  training: Training,
  outOfBag: Forecasts,
): { risk: number; scored?: Scored } {
  if (plan.scoring === 'squared') return { risk: squaredError(scoredResponses(training), outOfBag) };
  return riskOfQuantiles(plan, scoredOf(plan, training, outOfBag));
}

export function outOfBagRisk(plan: ForestPlan, columns: Columns): { risk: number; scored?: Scored } {
  if (plan.method?.name === 'candidate')
    return riskOfQuantiles(plan, forecastCandidate(plan, plan.method.entrants, columns));
  const training = trainingOf(plan, columns);
  return riskOfForecasts(plan, training, fitOutOfBag(training, forestSettingsOf(plan)));
}

export function lossProfile(plan: ForestPlan, columns: Columns): number[] {
  const training = trainingOf(plan, columns);
  return lossByLevel(scoredOf(plan, training, fitOutOfBag(training, forestSettingsOf(plan))));
}
