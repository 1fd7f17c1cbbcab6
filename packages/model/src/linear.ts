// The linear part of the centre is a ridge regression for each fold.
import { range } from '@forestep/core';
import { type Design, Ridge } from '@forestep/forest';
import { type Input, linearTerms } from './inputs.js';
import { errorSize, pickOutOfFold, type Sample } from './sample.js';

/** Each penalty is multiplied by the number of rows. Each solution starts the search for the next. */
const PENALTIES = [10, 1, 0.3, 0.1, 0.03, 0.01, 3e-3, 1e-3, 3e-4, 1e-4, 1e-5, 1e-7];
const TOLERANCE = 1e-5;
/** Errors count in full up to this many times their mean size. */
const HUBER = 3;

export interface LinearFit {
  coefficients: Float64Array;
  /** Every row has a prediction, also those that the fit learned from. */
  predictions: Float64Array;
}

export function designFor(inputs: Input[], rows: number): Design {
  return { rows, numbers: inputs.flatMap(linearTerms), categories: inputs.filter(({ levels }) => levels > 0) };
}

/** Returns Huber's weights for the errors of an earlier fit, and 0 in the fold that is left out. */
function weighRows(
  { response, folds, weights: given }: Sample,
  fold: number,
  earlier?: Float64Array,
): { weights: Float64Array; size: number } {
  const weights = new Float64Array(folds.ofRow.length);
  let total = 0;
  let count = 0;
  for (let row = 0; row < weights.length; row++) {
    if (folds.ofRow[row] === fold) continue;
    weights[row] = Math.abs(response.tamed[row] - (earlier ? earlier[row] : 0));
    total += weights[row];
    count++;
  }
  const limit = (HUBER * total) / count;
  for (let row = 0; row < weights.length; row++) {
    if (folds.ofRow[row] === fold) continue;
    weights[row] = (given ? given[row] : 1) * (earlier && weights[row] > limit ? limit / weights[row] : 1);
  }
  return { weights, size: total / count };
}

/** Fits once for each fold, without that fold's rows, at the penalty that predicts those rows best. */
export function fitLinear(sample: Sample, penalties = PENALTIES): LinearFit[] {
  const { response, inputs, folds } = sample;
  const rows = folds.ofRow.length;
  const ridge = new Ridge(designFor(inputs, rows));
  let fits: LinearFit[] = [];
  let best = { fits, error: Number.POSITIVE_INFINITY };
  for (const penalty of penalties) {
    fits = range(folds.count).map((fold) => {
      const { weights, size } = weighRows(sample, fold, fits[fold]?.predictions);
      const coefficients = ridge.solve(response.tamed, weights, {
        penalty: penalty * rows,
        tolerance: TOLERANCE * size * size * rows,
        start: fits[fold]?.coefficients,
      });
      return { coefficients, predictions: ridge.predict(coefficients) };
    });
    const predictions = fits.map((fit) => fit.predictions);
    const error = errorSize(sample, pickOutOfFold(predictions, folds));
    if (error < best.error) best = { fits, error };
  }
  return best.fits;
}
