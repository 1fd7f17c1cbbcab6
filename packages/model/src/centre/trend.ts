// What a forecast does beyond the training range of a number. Trees are flat there, so a slope carries
// the trend on.
import { mean, range } from '@forestep/core';
import { clamp, countLinearTerms, type Input, type InputScale, scaleInput } from '../inputs.js';
import type { Scale } from '../response.js';
import { type Centre, meanCoefficients, predictCentre } from './centre.js';

/** The standardized change for each width of the training range, below it and above it. */
export type Slopes = [below: number, above: number];

/**
 * A trend is followed for `reach` widths of the training range, and then held. Its slope is at most `leeway` times the
 * centre's own. A line on another scale is a curve on the response's, which soon runs away, so it is trusted less.
 */
const TRUST: Record<Scale, { reach: number; leeway: number }> = {
  plain: { reach: 2, leeway: 2 },
  root: { reach: 0.5, leeway: 1 },
  log: { reach: 0.25, leeway: 1.2 },
};
const PROBED_ROWS = 50;

/**
 * The slope is the ridge regression's, where the whole centre bears it out: it is not much more than the centre's own slope
 * over that half of the range. An effect that levels off or turns is therefore not carried on. Neither is one at an end
 * that has wild training values.
 */
export function learnSlopes(centre: Centre, inputs: Input[], learnedOn: Scale): Slopes[] {
  if (inputs.length === 0) return [];
  const coefficients = meanCoefficients(centre);
  const rows = inputs[0].values.length;
  const probed = range(3 * PROBED_ROWS).map((at) => Math.floor((((at % PROBED_ROWS) + 0.5) * rows) / PROBED_ROWS));
  const probes = inputs.map(({ values, scale }) =>
    scaleInput(
      Float64Array.from(probed, (row) => values[row]),
      scale,
    ),
  );
  let term = 1;
  return inputs.map(({ scale }, index): Slopes => {
    const { low, high, knots, deviation } = scale;
    const linear = (coefficients[term] * (high - low)) / deviation;
    term += countLinearTerms(scale);
    if (scale.levels > 0 || !(high > low)) return [0, 0];
    const places = [low, (low + high) / 2, high];
    const moved = Float64Array.from(probed, (_, at) => places[Math.floor(at / PROBED_ROWS)]);
    const centres = predictCentre(centre, probes.with(index, scaleInput(moved, scale)), probed.length);
    const [atLow, atMiddle, atHigh] = range(3).map((place) =>
      mean(centres.subarray(place * PROBED_ROWS, (place + 1) * PROBED_ROWS)),
    );
    const borneOut = (rise: number): number =>
      clamp(2 * TRUST[learnedOn].leeway * rise, Math.min(0, linear), Math.max(0, linear)) + 0;
    return [low === knots[0] ? borneOut(atMiddle - atLow) : 0, high === knots.at(-1) ? borneOut(atHigh - atMiddle) : 0];
  });
}

/** Returns how many widths of the training range a value lies above it, or below it if negative. */
function excess(value: number, { knots, low, high }: InputScale): number {
  return (value - clamp(value, knots[0], knots[knots.length - 1])) / (high - low) || 0;
}

/** Returns the standardized shift of each row's whole forecast. */
export function extrapolate(slopes: Slopes[], inputs: Input[], rows: number, learnedOn: Scale): Float64Array {
  const { reach } = TRUST[learnedOn];
  const shifts = new Float64Array(rows);
  for (const [index, { values, scale }] of inputs.entries()) {
    for (let row = 0; row < rows; row++) {
      const widths = clamp(excess(values[row], scale), -reach, reach);
      shifts[row] += widths * slopes[index][Number(widths > 0)];
    }
  }
  return shifts;
}
