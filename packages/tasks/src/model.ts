import { assembleForest, encodeForest, type Forecasts, type Forest, fitTrees, type Training } from '@forestep/forest';
import type { ForestPlan, ModelOutcome, ModelTask } from '@forestep/stepwise';
import { riskOfForecasts } from './risk.js';
import { type Columns, columnOf, forestSettingsOf, trainingOf } from './training.js';

export function growForest(
  plan: ForestPlan,
  columns: Columns,
): { forest: Forest; training: Training; outOfBag: Forecasts } {
  const training = trainingOf(plan, columns);
  const { trees, outOfBag } = fitTrees(training, forestSettingsOf(plan));
  const inputs = plan.inputs.map(({ column }) => columnOf(columns, column));
  return { forest: assembleForest(trees, training, inputs), training, outOfBag };
}

export function fitModel(task: ModelTask, columns: Columns): { outcome: ModelOutcome; forest: Uint8Array } {
  const { forest, training, outOfBag } = growForest(task.forest, columns);
  return { outcome: { risk: riskOfForecasts(task.forest, training, outOfBag) }, forest: encodeForest(forest) };
}
