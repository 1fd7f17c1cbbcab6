import { evenLevels, Random } from '@forestep/core';
import { dealFolds, fitCentre, fitModel, learnInputScale, ModelPredictor, standardize } from '../src/index.js';
import { scaleInput } from '../src/inputs.js';

export const DECILES = evenLevels(9);
export const SETTINGS = { seed: 1, trees: 60, splitLevels: DECILES, tuningLevels: DECILES };

/** `makeRow` returns the response, and then each variable's value. */
export function drawColumns(rows, makeRow, seed = 1) {
  const random = new Random(seed, 'model test');
  const made = Array.from({ length: rows }, () => makeRow(random));
  const [y, ...columns] = made[0].map((_, column) => Float64Array.from(made, (row) => row[column]));
  return { y, columns };
}

export function makeSample({ y, columns }, { levels = [], blocks = undefined } = {}) {
  return {
    response: standardize(y),
    inputs: columns.map((values, index) => scaleInput(values, learnInputScale(values, levels[index] ?? 0))),
    folds: dealFolds(y.length, blocks, 1),
    blocks,
  };
}

export function fit(data, options) {
  const sample = makeSample(data, options);
  const fitted = fitModel(sample, fitCentre(sample, SETTINGS), SETTINGS);
  const predictor = new ModelPredictor(fitted.model);
  const quantiles = (columns, levels = DECILES) => {
    const count = columns[0].length;
    const flat = predictor.quantiles(
      columns.map((column) => Float64Array.from(column)),
      count,
      levels,
    );
    return Array.from({ length: count }, (_, row) => [
      ...flat.subarray(row * levels.length, (row + 1) * levels.length),
    ]);
  };
  return { ...fitted, outOfBag: fitted.outOfBag(DECILES), predictor, quantiles };
}
