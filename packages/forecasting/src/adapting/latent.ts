// A forecast is moved as the smooth quantity behind it, on the scale that the model learned. A pile at a limit is that
// quantity's tail beyond the limit, and a value on a grid is the cell around it. A shift towards wet thus turns some of
// the chance of no rain into light rain, where adding to the values would leave no dry day.
import { difference, normalQuantile, rounded } from '@forestep/core';
import type { Forecaster } from '@forestep/model';
import { censor, type Distribution, type Limits, weightedSample } from '@forestep/scores';
import { KNOT_LEVELS, KNOTS, type Sketch } from './sketch.js';

type Scale = NonNullable<Forecaster['scale']>;

const same = (value: number): number => value;
const FAR = 1e100;

const clamp = (value: number, [low, high]: Limits): number => Math.min(high, Math.max(low, value));

/** A pile at a limit, and the tail that stands for it. */
interface Pile {
  /** Where the tail starts, and the normal score of that level. */
  edge: number;
  score: number;
  /** How far the tail goes for each unit of normal score. */
  slope: number;
}

/** Returns the limits within which the response stays. An honest forest knows none, but may never have been negative. */
function findLimits(scale: Scale | undefined, values: Float64Array, [low, high]: Limits): Limits {
  if (!scale) return [values[0] >= 0 ? Math.max(low, 0) : low, high];
  const [lowest, highest] = [scale.snap(-FAR), scale.snap(FAR)];
  return [lowest > -FAR / 2 ? Math.max(low, lowest) : low, highest < FAR / 2 ? Math.min(high, highest) : high];
}

/** Returns the smallest gap between two of the rising values, and the lower of those two. */
function findGap(values: Float64Array): { step: number; from: number } {
  let [step, from] = [Number.POSITIVE_INFINITY, 0];
  for (let cell = 1; cell < values.length; cell++) {
    const gap = values[cell] - values[cell - 1];
    if (gap > 0 && gap < step) [step, from] = [gap, values[cell - 1]];
  }
  return { step, from };
}

/** An honest forest learns no scale, but its values are training responses, which show any grid that they lie on. */
function guessScale(values: Float64Array): Scale {
  const step = rounded(findGap(values).step, 8);
  const steps = (value: number): number => (value - values[0]) / step;
  const isOnGrid = (value: number): boolean => Math.abs(steps(value) - Math.round(steps(value))) < 1e-4;
  const snap = (value: number): number => difference(values[0], -step * Math.round(steps(value)));
  return { forward: same, back: same, snap: Number.isFinite(step) && values.every(isOnGrid) ? snap : same };
}

/** Returns the step of the grid that the values lie on, or 0. */
function findStep(values: Float64Array, { snap }: Scale): number {
  const { step, from } = findGap(values);
  return Number.isFinite(step) && snap(from + 0.3 * step) === snap(from) ? step : 0;
}

export class Latent {
  private readonly scale: Scale;
  private readonly limits: Limits;
  /** The limits on the learned scale. */
  private readonly reach: Limits;
  private readonly forecast: Distribution;
  private readonly step: number;
  private readonly piles: [low?: Pile, high?: Pile];
  /** The quantiles at `KNOTS`. */
  readonly knots: number[];

  /** `bounds` are the user's, as they apply to this row's response. */
  constructor(values: Float64Array, weights: Float64Array, scale: Scale | undefined, bounds: Limits) {
    this.scale = scale ?? guessScale(values);
    this.limits = findLimits(scale, values, bounds);
    const [low, high] = this.limits.map((limit) => (Number.isFinite(limit) ? this.scale.forward(limit) : limit));
    this.reach = [
      Number.isNaN(low) ? Number.NEGATIVE_INFINITY : low,
      Number.isNaN(high) ? Number.POSITIVE_INFINITY : high,
    ];
    this.step = findStep(values, this.scale);
    this.forecast = weightedSample(censor(values.slice(), this.limits), weights);
    this.piles = [this.findPile(-1), this.findPile(1)];
    this.knots = KNOT_LEVELS.map((level) => this.unfold(this.forecast.quantile(level), level));
  }

  /** The tail beyond a limit is as steep as the half of the rest that is nearest to it. */
  private findPile(side: 1 | -1): Pile | undefined {
    const limit = this.limits[side < 0 ? 0 : 1];
    const level = this.forecast.cdf(limit)[side < 0 ? 1 : 0];
    if (!(level > 1e-9 && level < 1 - 1e-9)) return undefined;
    const middle = side < 0 ? (1 + level) / 2 : level / 2;
    const [edge, score] = [this.scale.forward(limit - (side * this.step) / 2), normalQuantile(level)];
    const slope = (this.scale.forward(this.forecast.quantile(middle)) - edge) / (normalQuantile(middle) - score);
    return Number.isFinite(slope) ? { edge, score, slope: Math.max(0, slope) } : undefined;
  }

  /** Returns the smooth quantity behind the forecast's quantile at a level. */
  private unfold(quantile: number, level: number): number {
    const { limits, piles, step, scale } = this;
    const value = clamp(quantile, limits);
    if (value === limits[0] || value === limits[1]) {
      const side = value === limits[0] ? -1 : 1;
      const pile = piles[side < 0 ? 0 : 1];
      if (!pile) return scale.forward(value);
      return pile.edge + side * pile.slope * Math.max(1e-6, side * (normalQuantile(level) - pile.score));
    }
    if (step === 0) return scale.forward(value);
    const [below, atMost] = this.forecast.cdf(value);
    const place = atMost > below ? clamp((level - below) / (atMost - below), [0.001, 0.999]) : 0.5;
    return scale.forward(clamp(value + step * (place - 0.5), limits));
  }

  /** Returns the quantile at a level, once the forecast is stretched about its median and shifted. */
  move(quantile: number, level: number, shift: number, stretch: number): number {
    const { scale, limits, reach } = this;
    const centre = this.knots[KNOTS.length >> 1];
    const moved = centre + shift + stretch * (this.unfold(quantile, level) - centre);
    if (moved <= reach[0] || moved >= reach[1]) return limits[moved <= reach[0] ? 0 : 1];
    const value = scale.snap(scale.back(moved));
    return clamp(Number.isFinite(value) ? value : quantile, limits);
  }

  /** Sums up the forecast, and what an observation says about the smooth quantity. */
  sketch(observed: number): Sketch {
    const { limits, step, scale, knots } = this;
    const value = clamp(observed, limits);
    const forward = (end: number, beyond: number): number => {
      const found = scale.forward(end);
      return Number.isNaN(found) && !Number.isNaN(end) ? beyond : found;
    };
    const beyond = value < this.forecast.quantile(0.5) ? Number.NEGATIVE_INFINITY : Number.POSITIVE_INFINITY;
    return {
      knots,
      low: value === limits[0] ? Number.NEGATIVE_INFINITY : forward(value - step / 2, beyond),
      high: value === limits[1] ? Number.POSITIVE_INFINITY : forward(value + step / 2, beyond),
    };
  }
}
