// How a row leans towards a pile. Near a pile a centre is flat and tells the rows apart no more, so this is a ridge
// regression of being on the pile, on each number's value and rank and on each category.
import { range } from '@forestep/core';
import { MISSING, Ridge, valuesAt } from '@forestep/forest';
import { average } from '../blend.js';
import { joinFolds } from '../centre/centre.js';
import { teachSample } from '../centre/learners.js';
import { designFor, fitLinear, fitLogistic, PENALTIES } from '../centre/linear.js';
import { type Input, type InputScale, LAST_KEY } from '../inputs.js';
import type { Sample } from '../sample.js';

/** Keys run evenly from 0 to the last, which gives them this mean and deviation. */
const RANKS = { low: 0, high: LAST_KEY, mean: LAST_KEY / 2, deviation: LAST_KEY / 3.5, hasGaps: false };

export function scalesWithRanks(scales: InputScale[]): InputScale[] {
  return [...scales, ...scales.filter(({ levels }) => levels === 0).map((scale) => ({ ...scale, ...RANKS }))];
}

function withRanks(inputs: Input[]): Input[] {
  const ranks = inputs
    .filter(({ levels }) => levels === 0)
    .map(({ keys, scale }): Input => {
      const values = new Float64Array(keys).map((key) => (key === MISSING ? Number.NaN : key));
      return { levels: 0, keys, values, scale: { ...scale, ...RANKS } };
    });
  return [...inputs, ...ranks];
}

/** `isOnPile` is 1 or 0 for each row. Returns the coefficients for new rows, and each training row's leaning out of fold. */
export function fitLeaning(
  sample: Sample,
  isOnPile: Float64Array,
  isBinary: boolean,
): { coefficients: Float64Array; outOfFold: Float64Array } {
  const { folds, inputs } = sample;
  // The rows off a pile may be few, and are no outliers.
  const lesson = { ...teachSample(sample, range(folds.count)), responses: isOnPile, isPlain: true };
  const fits = isBinary
    ? fitLogistic(lesson, withRanks(inputs), PENALTIES.odds)
    : fitLinear(lesson, withRanks(inputs), PENALTIES.few);
  const heldOut = fits.map(({ predictions }, fold) => valuesAt(predictions, folds.each[fold].heldOut));
  return { coefficients: average(fits.map(({ coefficients }) => coefficients)), outOfFold: joinFolds(folds, heldOut) };
}

export function predictLeaning(coefficients: Float64Array, inputs: Input[], rows: number): Float64Array {
  return new Ridge(designFor(withRanks(inputs), rows)).predict(coefficients);
}
