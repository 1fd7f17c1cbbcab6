// This module fits what forecasts new rows: the whole model, or an honest forest.
import { assembleForest, encodeForest, fitTrees, Predictor } from '@forestep/forest';
import { encodeModel, type FittedModel, type Forecaster, ModelPredictor } from '@forestep/model';
import { type Distribution, weightedSample } from '@forestep/scores';
import type { ForestDesign, ModelOutcome } from '@forestep/stepwise';
import { fitPlannedModel } from './assess.js';
import { type Columns, columnValues } from './columns.js';
import type { Learned } from './effects.js';
import { levelsToScore, riskOfQuantiles, type Scored } from './losses.js';
import { HonestOutOfBag } from './risk.js';
import { prepareSample } from './samples.js';
import { loadTraining, toForestSettings } from './training.js';

export interface Grown extends Learned {
  predictor: Forecaster;
  /** These are the training responses, rising. */
  responses: Float64Array;
  /** These are the choices that the model made for itself. */
  tuning?: ModelOutcome['tuning'];
  encode(): Uint8Array;
  /** Returns the scored rows' out-of-bag forecasts. They are valid until the predictor is first used. */
  outOfBag(): {
    risk: number;
    scored?: Scored;
    observed: Float64Array;
    /** Returns undefined where every tree drew the row. */
    forecast(row: number): Distribution | undefined;
  };
}

/** Out-of-bag distributions are only counted in ten bins, so a hundred quantiles serve. */
const COARSE_LEVELS = Array.from({ length: 100 }, (_, level) => (level + 0.5) / 100);

function growHonest(plan: ForestDesign, columns: Columns, inputs: Float64Array[]): Grown {
  const training = loadTraining(plan, columns);
  const { trees, outOfBag } = fitTrees(training, toForestSettings(plan));
  const forest = assembleForest(trees, training, inputs);
  return {
    predictor: new Predictor(forest),
    rows: training.response.rows,
    responses: training.response.values,
    variables: training.variables,
    inputs,
    encode: () => encodeForest(forest),
    outOfBag() {
      const own = new HonestOutOfBag(plan, columns, training, outOfBag);
      const scored = own.scored();
      return {
        ...own.risk(scored),
        observed: scored.observed,
        forecast(row) {
          const found = own.distribution(row);
          return found && weightedSample(found.values, found.weights);
        },
      };
    },
  };
}

function growWhole(plan: ForestDesign, columns: Columns, inputs: Float64Array[]): Grown {
  const sample = prepareSample(plan, columns);
  const { at, nodeSize, directWeight, ...fitted } = fitPlannedModel(plan, sample, {
    levels: COARSE_LEVELS,
    keep: true,
  });
  const model = fitted.model as FittedModel;
  return {
    predictor: new ModelPredictor(model),
    rows: sample.rows,
    responses: sample.observed,
    variables: sample.inputs,
    inputs,
    tuning: { nodeSize, directWeight, stretch: model.stretch, ...model.domain },
    encode: () => encodeModel(model),
    outOfBag() {
      const { observed, quantiles, levels } = at(COARSE_LEVELS);
      return {
        ...riskOfQuantiles(plan, at(levelsToScore(plan))),
        observed,
        forecast(row) {
          const own = quantiles.subarray(row * levels.length, (row + 1) * levels.length);
          return Number.isNaN(own[0]) ? undefined : weightedSample(own);
        },
      };
    },
  };
}

export function growModel(plan: ForestDesign, columns: Columns): Grown {
  const inputs = plan.inputs.map(({ column }) => columnValues(columns, column));
  return (plan.method ? growWhole : growHonest)(plan, columns, inputs);
}
