// The factor on each quantile's distance from the median. All rows share one, and a gap may add its own.
import { mean, range } from '@forestep/core';
import { MISSING } from '@forestep/forest';
import { descend } from '../blend.js';
import type { Input } from '../inputs.js';
import { pickLevels } from '../quantiles.js';
import { atScored, type Sample } from '../sample.js';
import { BODY_POINTS } from './curve.js';

/** A new row's centre is the mean over the folds, and so is better than any out of fold. Narrower factors would go beyond that. */
const STRETCHES = [0.85, 0.9, 0.95, 1, 1.05, 1.1];
/** On fewer rows, a narrower forecast that scores better out of bag is mostly luck. */
const FEWEST_TO_NARROW = 100;
/**
 * The loss counts wide forecasts most, and a forest makes just those a little too narrow. Widening all for that gains next to
 * nothing, and spoils the coverage. So more width has to gain this share of the loss.
 */
const PRICE_OF_WIDTH = 1e-3;

/** `quantiles` are out of bag at `levels`, and `judge` gives the loss of those at `tuningLevels`. */
export function chooseStretch(
  quantiles: Float64Array,
  { levels, tuningLevels }: Record<'levels' | 'tuningLevels', readonly number[]>,
  judge: (quantiles: Float64Array) => number,
): number {
  // A single level says nothing about the width.
  if (tuningLevels.length === 1) return 1;
  const rows = quantiles.length / levels.length;
  const options = STRETCHES.filter((stretch) => stretch >= 1 || rows >= FEWEST_TO_NARROW);
  const loss = (tried: number): number =>
    judge(pickLevels(quantiles, levels, tuningLevels, tried)) * (tried > 1 ? 1 + PRICE_OF_WIDTH : 1);
  return descend(options, options.indexOf(1), loss);
}

const MIDDLE = BODY_POINTS >> 1;
/** The points of a body near the levels 0.2 and 0.8. */
const SHOULDERS = [11, BODY_POINTS - 12];
/** A factor of 1 counts as much as this many rows with a gap. */
const PRIOR_ROWS = 2;

/**
 * Returns for each variable the factor for rows that lack it. Large leaves pool a few such rows with many others, and so
 * miss how much less is known of them. Their errors out of bag show it. `bodies` are the scored rows' standardized ones.
 */
export function learnGapStretches(sample: Sample, bodies: Float64Array): number[] {
  if (!sample.inputs.some(({ scale }) => scale.hasGaps)) return sample.inputs.map(() => 1);
  const responses = atScored(sample.response.values, sample);
  const rows = range(responses.length).filter((row) => !Number.isNaN(bodies[row * BODY_POINTS]));
  const widths = rows.map((row) => bodies[row * BODY_POINTS + SHOULDERS[1]] - bodies[row * BODY_POINTS + SHOULDERS[0]]);
  const floor = 0.2 * mean(widths) || 1;
  const misses = rows.map(
    (row, at) => Math.abs(responses[row] - bodies[row * BODY_POINTS + MIDDLE]) / (widths[at] + floor),
  );
  return sample.inputs.map(({ keys }) => {
    const lacks = (at: number): boolean => keys[sample.scored?.[rows[at]] ?? rows[at]] === MISSING;
    const [own, others] = [misses.filter((_, at) => lacks(at)), misses.filter((_, at) => !lacks(at))];
    const ratio = (own.length * (mean(own) / mean(others)) + PRIOR_ROWS) / (own.length + PRIOR_ROWS);
    // What chance explains is no reason to widen.
    return ratio > 1 + 1.5 / Math.sqrt(own.length) && Number.isFinite(ratio) ? Math.fround(ratio) : 1;
  });
}

/** Widens in place the bodies of rows that have gaps, by the largest of their factors. `rows` says where each body's row is. */
export function widenAtGaps(
  bodies: Float64Array,
  inputs: Input[],
  stretches: number[],
  rows?: Uint32Array,
): Float64Array {
  const widening = inputs.flatMap(({ keys }, index) =>
    stretches[index] > 1 ? { keys, stretch: stretches[index] } : [],
  );
  for (let at = 0, first = 0; widening.length > 0 && first < bodies.length; at++, first += BODY_POINTS) {
    let largest = 1;
    for (const { keys, stretch } of widening)
      if (keys[rows ? rows[at] : at] === MISSING) largest = Math.max(largest, stretch);
    const median = bodies[first + MIDDLE];
    for (let cell = first; largest > 1 && cell < first + BODY_POINTS; cell++)
      bodies[cell] = median + largest * (bodies[cell] - median);
  }
  return bodies;
}
