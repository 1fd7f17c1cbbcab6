// How far a centre is from the responses that it has not seen.
import type { Fold } from '../sample.js';

/** Errors count in full up to this many times their mean size. Less resists wild responses, and more wastes fewer rows. */
export const HUBER = 3;

/** The rows from which a centre is fitted once for each of some folds. */
export interface Lesson {
  responses: Float64Array;
  weights?: Float64Array;
  folds: Fold[];
  /** Set where every error counts in full, as in least squares. */
  isPlain?: boolean;
}

/**
 * Returns the root of Huber's loss on the held-out rows, which a few large errors do not dominate. Each fold has its own
 * predictions of all rows.
 */
export function heldOutError({ responses, weights, folds, isPlain }: Lesson, predictions: Float64Array[]): number {
  let [rows, limit, total] = [0, 0, 0];
  for (const [fold, { heldOut }] of folds.entries()) {
    const own = predictions[fold];
    for (let at = 0; at < heldOut.length; at++) limit += Math.abs(responses[heldOut[at]] - own[heldOut[at]]);
    rows += heldOut.length;
  }
  limit = isPlain ? Number.POSITIVE_INFINITY : (2 * limit) / rows;
  for (const [fold, { heldOut }] of folds.entries()) {
    const own = predictions[fold];
    for (let at = 0; at < heldOut.length; at++) {
      const row = heldOut[at];
      const error = Math.abs(responses[row] - own[row]);
      total += (weights ? weights[row] : 1) * (error <= limit ? error * error : limit * (2 * error - limit));
    }
  }
  return Math.sqrt(total / rows);
}
