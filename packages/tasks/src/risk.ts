import { dot, mean, sum } from '@forestep/core';
import { type Forecasts, fitOutOfBag, type Training, valuesAt } from '@forestep/forest';
import type { CustomLoss, ForestPlan } from '@forestep/stepwise';
import type { Columns } from './columns.js';
import { forestSettingsOf, trainingOf } from './training.js';

/** Out-of-bag quantiles, row after row, beside the responses. NaN where no tree predicts a row. */
export interface Scored {
  observed: Float64Array;
  quantiles: Float64Array;
  levels: readonly number[];
}

export function scoredResponses({ response, scored }: Training): Float64Array {
  return scored ? valuesAt(response.values, scored) : response.values;
}

function scoredOf({ levels }: ForestPlan, training: Training, outOfBag: Forecasts): Scored {
  return { observed: scoredResponses(training), quantiles: outOfBag.quantiles(levels), levels };
}

function checkScored(rows: number): void {
  if (rows === 0) throw new Error('No scored row is out of bag. Use more --trees or more --score-rows.');
}

/** Twice the mean pinball loss at each level, over the rows that some tree predicts. */
function lossByLevel({ observed, quantiles, levels }: Scored): number[] {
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
  checkScored(rows);
  return Array.from(losses, (loss) => (2 * loss) / rows);
}

function squaredError(observed: Float64Array, outOfBag: Forecasts): number {
  const errors = [...observed].flatMap((y, row) => {
    const weights = outOfBag.weights(row);
    return weights ? (y - dot(weights, outOfBag.support)) ** 2 : [];
  });
  checkScored(errors.length);
  return mean(errors);
}

export function customRisk(loss: CustomLoss, { observed, quantiles, levels }: Scored): number {
  const losses = [...observed].flatMap((y, row) => {
    const own = quantiles.subarray(row * levels.length, (row + 1) * levels.length);
    return Number.isNaN(own[0]) ? [] : loss(y, own, levels);
  });
  if (!losses.every(Number.isFinite)) throw new Error('the loss function must return a finite number');
  checkScored(losses.length);
  return mean(losses);
}

/** With a custom loss the risk is left to the caller, who gets what it takes. */
export function riskOfForecasts(
  plan: ForestPlan,
  training: Training,
  outOfBag: Forecasts,
): { risk: number; scored?: Scored } {
  const { scoring } = plan;
  if (scoring === 'squared') return { risk: squaredError(scoredResponses(training), outOfBag) };
  const scored = scoredOf(plan, training, outOfBag);
  if (scoring === 'custom') return { risk: Number.NaN, scored };
  return { risk: ((scoring?.scale ?? 1) * sum(lossByLevel(scored))) / plan.levels.length };
}

export function outOfBagRisk(plan: ForestPlan, columns: Columns): { risk: number; scored?: Scored } {
  const training = trainingOf(plan, columns);
  return riskOfForecasts(plan, training, fitOutOfBag(training, forestSettingsOf(plan)));
}

export function lossProfile(plan: ForestPlan, columns: Columns): number[] {
  const training = trainingOf(plan, columns);
  return lossByLevel(scoredOf(plan, training, fitOutOfBag(training, forestSettingsOf(plan))));
}
