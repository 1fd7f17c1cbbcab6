import { normalCdf, normalDensity, normalQuantile } from '@forestep/core';

/** A forecast, with everything that scores need. */
export interface Distribution {
  quantile(level: number): number;
  /** Returns P(X < y) and P(X ≤ y). They differ where y itself has weight. */
  cdf(y: number): [below: number, atMost: number];
  /** Returns the exact continuous ranked probability score. */
  crps(y: number): number;
}

export function gaussian(mean: number, deviation: number): Distribution {
  return {
    quantile: (level) => mean + deviation * normalQuantile(level),
    cdf(y) {
      const probability = normalCdf((y - mean) / deviation);
      return [probability, probability];
    },
    crps(y) {
      const z = (y - mean) / deviation;
      return deviation * (z * (2 * normalCdf(z) - 1) + 2 * normalDensity(z) - 1 / Math.sqrt(Math.PI));
    },
  };
}

/** Returns the first index at which a rising array passes the test, or else its length. */
function firstWhere(values: Float64Array, passes: (value: number) => boolean): number {
  let low = 0;
  for (let high = values.length; low < high; ) {
    const middle = (low + high) >>> 1;
    if (passes(values[middle])) high = middle;
    else low = middle + 1;
  }
  return low;
}

/**
 * Makes a distribution of rising values, whose weights sum to 1 and are equal by default. Once it is made, each score
 * takes log time.
 */
export function weightedSample(values: Float64Array, weights?: Float64Array): Distribution {
  const count = values.length;
  // Sums over the first i values. Measuring from a value in the middle keeps a large offset from costing
  // digits.
  const origin = values[count >> 1];
  const mass = new Float64Array(count + 1);
  const moment = new Float64Array(count + 1);
  let halfSpread = 0;
  for (let index = 0; index < count; index++) {
    const weight = weights ? weights[index] : 1 / count;
    const value = values[index] - origin;
    halfSpread += weight * (value * mass[index] - moment[index]);
    mass[index + 1] = mass[index] + weight;
    moment[index + 1] = moment[index] + weight * value;
  }
  const massBefore = (passes: (value: number) => boolean): number => Math.min(1, mass[firstWhere(values, passes)]);
  return {
    quantile: (level) =>
      values[
        Math.min(
          count,
          Math.max(
            1,
            firstWhere(mass, (reached) => reached >= level * (1 - 1e-10)),
          ),
        ) - 1
      ],
    cdf: (y) => [massBefore((value) => value >= y), massBefore((value) => value > y)],
    // The CRPS is E|X − y| − ½E|X − X′|.
    crps(y) {
      const split = firstWhere(values, (value) => value > y);
      return (y - origin) * (2 * mass[split] - mass[count]) + moment[count] - 2 * moment[split] - halfSpread;
    },
  };
}

/**
 * Returns the probability integral transform. At a tie it falls at random within the jump, so it is uniform if
 * calibrated.
 */
export function pit(forecast: Distribution, y: number, uniform: number): number {
  const [below, atMost] = forecast.cdf(y);
  return below + uniform * (atMost - below);
}

/** Returns a weighted sample's density at the given points, by a Gaussian kernel. */
export function smoothedDensity(
  values: Float64Array,
  weights: Float64Array,
  points: number[],
  bandwidth: number,
): number[] {
  return points.map((point) => {
    let density = 0;
    for (let index = 0; index < values.length; index++) {
      const distance = (point - values[index]) / bandwidth;
      // Further out, the kernel is too small to change a digit that is shown.
      if (weights[index] > 0 && Math.abs(distance) < 9)
        density += weights[index] * Math.exp(-(distance * distance) / 2);
    }
    return density / (bandwidth * Math.sqrt(2 * Math.PI));
  });
}
