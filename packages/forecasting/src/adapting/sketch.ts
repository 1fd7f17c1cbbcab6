// A sketch is the little that has to be known of a forecast in order to learn from its error.
import { normalCdf, normalDensity } from '@forestep/core';

/** The normal scores at which a sketch holds the forecast's quantiles. */
export const KNOTS = [-2, -1.5, -1, -0.5, 0, 0.5, 1, 1.5, 2];
export const KNOT_LEVELS = KNOTS.map(normalCdf);

/** A forecast and its observation, on the scale that the model learned. */
export interface Sketch {
  knots: ArrayLike<number>;
  /** The ends of what the observation may stand for: a grid's cell, or all beyond a limit. NaN without one. */
  low: number;
  high: number;
}

/** How a forecast is changed on the learned scale: it is stretched about its median, and shifted. */
export interface Correction {
  shift: number;
  stretch: number;
}

export const UNCHANGED: Correction = { shift: 0, stretch: 1 };

/** Returns the standard deviation of a normal forecast that is as wide. */
export function spreadOf({ knots }: Sketch): number {
  let [moment, squares] = [0, 0];
  for (const [at, score] of KNOTS.entries()) {
    moment += score * (knots[at] - knots[0]);
    squares += score * score;
  }
  return moment / squares;
}

/** Returns the normal score of a value's place in the forecast. Where quantiles tie, `side` picks their last or first. */
function scoreOf(value: number, knots: Sketch['knots'], spread: number, side: 1 | -1): number {
  const last = KNOTS.length - 1;
  let next = 0;
  while (next <= last && (side > 0 ? knots[next] <= value : knots[next] < value)) next++;
  const from = Math.min(last - 1, Math.max(0, next - 1));
  const slope = (knots[from + 1] - knots[from]) / (KNOTS[from + 1] - KNOTS[from]);
  if (next > 0 && next <= last) return KNOTS[from] + (value - knots[from]) / slope;
  const end = Math.min(next, last);
  return KNOTS[end] + (value - knots[end]) / Math.max(slope, spread);
}

/**
 * Returns how far an observation is at least from the median, and the chance of all that it may stand for. The distance is a
 * normal score, or in `unit` if that is wider than the forecast.
 */
export function placeObservation(sketch: Sketch, unit: number): { error: number; chance: number } {
  const { knots } = sketch;
  const [centre, spread] = [knots[KNOTS.length >> 1], spreadOf(sketch)];
  if (!(spread > 0)) {
    const distance = Math.max(0, sketch.low - centre) + Math.min(0, sketch.high - centre);
    return { error: unit > 0 ? distance / unit : 0, chance: Number(distance === 0) };
  }
  const [low, high] = [scoreOf(sketch.low, knots, spread, -1), scoreOf(sketch.high, knots, spread, 1)];
  const error = (Math.max(0, low) + Math.min(0, high)) * Math.min(1, spread / unit);
  const [from, to] = [low, high].map((score) => normalCdf(Math.max(-8, Math.min(8, score))));
  return { error: Math.max(-1e6, Math.min(1e6, error)), chance: to - from };
}

/** An error counts up to this normal score. More follows a large change sooner, and a wild observation further. */
const LARGEST_SCORE = 3.5;

/**
 * Returns the observation's normal score under the corrected forecast, and that score's size, each as expected over
 * all that the observation may stand for. A calibrated forecast of any shape gives them means of 0 and √(2/π).
 */
export function measureError(sketch: Sketch, { shift, stretch }: Correction): { score: number; size: number } {
  const { knots } = sketch;
  const [centre, spread] = [knots[KNOTS.length >> 1], spreadOf(sketch)];
  const place = (value: number, side: 1 | -1): number =>
    scoreOf(centre + (value - centre - shift) / stretch, knots, spread, side);
  const [low, high] = [place(sketch.low, -1), place(sketch.high, 1)];
  if (low > LARGEST_SCORE || high < -LARGEST_SCORE)
    return { score: Math.sign(low) * LARGEST_SCORE, size: LARGEST_SCORE };
  if (high - low < 0.1) return { score: (low + high) / 2, size: Math.abs(low + high) / 2 };
  const [from, to] = [Math.max(low, -8), Math.min(high, 8)];
  const chance = normalCdf(to) - normalCdf(from);
  const score = (normalDensity(from) - normalDensity(to)) / chance;
  if (from >= 0 || to <= 0) return { score, size: Math.abs(score) };
  return { score, size: (2 * normalDensity(0) - normalDensity(from) - normalDensity(to)) / chance };
}
