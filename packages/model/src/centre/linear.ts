// The linear part of the centre is a ridge regression for each fold.
import { mean } from '@forestep/core';
import { type Design, Ridge } from '@forestep/forest';
import { type Input, linearTerms } from '../inputs.js';
import { HUBER, heldOutError, type Lesson } from './errors.js';

/**
 * Each penalty is multiplied by the number of rows. Each solution starts the search for the next and reweighs its rows,
 * so more of them cost time, and resist wild responses better.
 */
export const PENALTIES = {
  all: [10, 1, 0.3, 0.1, 0.03, 0.01, 3e-3, 1e-3, 1e-4, 1e-5, 1e-7],
  odds: [3, 0.5, 0.1, 0.02, 4e-3, 5e-4, 2e-5],
  few: [3, 0.2, 0.02, 1e-3, 1e-6],
};
/** The search stops at a gain of this share of the squared error. */
const TOLERANCE = 1e-5;

export interface LinearFit {
  coefficients: Float64Array;
  /** The prediction of every row, also of those that the fit learned from. */
  predictions: Float64Array;
}

export function designFor(inputs: Input[], rows: number): Design {
  return { rows, numbers: inputs.flatMap(linearTerms), categories: inputs.filter(({ levels }) => levels > 0) };
}

/** Fills in Huber's weights for the training rows' errors, and returns their mean size. */
function weighRows(
  target: Float64Array,
  lesson: Lesson,
  training: Uint32Array,
  predictions: Float64Array,
  isFirst: boolean,
): number {
  const { responses, weights } = lesson;
  let total = 0;
  for (let at = 0; at < training.length; at++) total += Math.abs(responses[training[at]] - predictions[training[at]]);
  const limit = isFirst || lesson.isPlain ? Number.POSITIVE_INFINITY : (HUBER * total) / training.length;
  target.fill(0);
  for (let at = 0; at < training.length; at++) {
    const row = training[at];
    const error = Math.abs(responses[row] - predictions[row]);
    target[row] = (weights ? weights[row] : 1) * (error > limit ? limit / error : 1);
  }
  return total / training.length;
}

/** Fits each fold without its rows, at the penalty that predicts those rows best. */
export function fitLinear(lesson: Lesson, inputs: Input[], penalties: number[]): LinearFit[] {
  const rows = lesson.responses.length;
  const ridge = new Ridge(designFor(inputs, rows));
  const [weights, zeros] = [new Float64Array(rows), new Float64Array(rows)];
  let fits: LinearFit[] = [];
  let best = { fits, error: Number.POSITIVE_INFINITY };
  for (const penalty of penalties) {
    fits = lesson.folds.map(({ training }, fold) => {
      const earlier = fits.at(fold);
      const size = weighRows(weights, lesson, training, earlier?.predictions ?? zeros, !earlier);
      const coefficients = ridge.solve(lesson.responses, weights, {
        penalty: penalty * rows,
        tolerance: TOLERANCE * size * size * rows,
        start: earlier?.coefficients,
      });
      return { coefficients, predictions: ridge.predict(coefficients) };
    });
    const error = heldOutError(
      lesson,
      fits.map(({ predictions }) => predictions),
    );
    if (!(error >= best.error)) best = { fits, error };
  }
  return best.fits;
}

/** Newton's steps at each penalty. Each starts from the solution before, which is near. */
const NEWTON_STEPS = 3;

export function logistic(value: number): number {
  return 1 / (1 + Math.exp(-value));
}

/** Does what `fitLinear` does, for the log odds of responses that are 0 or 1. */
export function fitLogistic({ responses, weights, folds }: Lesson, inputs: Input[], penalties: number[]): LinearFit[] {
  const rows = responses.length;
  const ridge = new Ridge(designFor(inputs, rows));
  const [share, working, curvatures] = [mean(responses), new Float64Array(rows), new Float64Array(rows)];
  let fits: Partial<LinearFit>[] = folds.map(() => ({}));
  let best = { fits, loss: Number.POSITIVE_INFINITY };
  for (const penalty of penalties) {
    let loss = 0;
    fits = folds.map(({ training, heldOut }, fold) => {
      let { coefficients, predictions = new Float64Array(rows).fill(Math.log(share / (1 - share))) } = fits[fold];
      for (let step = 0; step < NEWTON_STEPS; step++) {
        curvatures.fill(0);
        for (const row of training) {
          const chance = logistic(predictions[row]);
          const curvature = Math.max(1e-3, chance * (1 - chance));
          working[row] = predictions[row] + (responses[row] - chance) / curvature;
          curvatures[row] = curvature * (weights ? weights[row] : 1);
        }
        const goal = {
          penalty: penalty * rows * share * (1 - share),
          tolerance: 10 * TOLERANCE * rows,
          start: coefficients,
        };
        coefficients = ridge.solve(working, curvatures, goal);
        predictions = ridge.predict(coefficients);
      }
      for (const row of heldOut)
        loss +=
          (weights ? weights[row] : 1) * Math.log1p(Math.exp(responses[row] ? -predictions[row] : predictions[row]));
      return { coefficients, predictions };
    });
    if (loss >= best.loss) break;
    best = { fits, loss };
  }
  return best.fits as LinearFit[];
}
