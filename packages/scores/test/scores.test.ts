import { Random, range, sum } from '@forestep/core';
import { expect, test } from 'vitest';
import { blockBootstrap, calibrate, gaussian, pit, rankAmong, smoothedDensity, weightedSample } from '../src/index.js';

const STEP = 1e-4;
const grid = (from, to) => range(Math.round((to - from) / STEP)).map((index) => from + (index + 0.5) * STEP);
/** The definition: the integral of (F(x) − 1[x ≥ y])². */
const integral = (cdf, y) => STEP * sum(grid(-15, 15).map((x) => (cdf(x) - Number(x >= y)) ** 2));

test.each([-3, 0.5, 2, 7])('the CRPS at %f equals its integral', (y) => {
  const normal = gaussian(1, 1.5);
  expect(normal.crps(y)).toBeCloseTo(
    integral((x) => normal.cdf(x)[0], y),
    5,
  );
  const [values, weights] = [Float64Array.of(-1, 0.5, 0.5, 2, 4), Float64Array.of(0.1, 0.2, 0.3, 0, 0.4)];
  expect(weightedSample(values, weights).crps(y)).toBeCloseTo(
    integral((x) => sum(weights.filter((_, at) => values[at] <= x)), y),
    5,
  );
});

test('quantiles, PIT and ranks, worked by hand', () => {
  const sample = weightedSample(Float64Array.of(0, 0, 1, 3));
  expect([0.1, 0.5, 0.51, 0.75, 0.99].map(sample.quantile)).toEqual([0, 0, 1, 1, 3]);
  expect([pit(sample, 0, 0.5), pit(sample, 2, 0.5), pit(sample, -1, 0.5), pit(sample, 3, 1)]).toEqual([
    0.25, 0.75, 0, 1,
  ]);
  expect([0, 0.5, 0.99].map((uniform) => rankAmong([0, 1, 1, 3], 1, uniform))).toEqual([1, 2, 3]);
  expect(gaussian(1, 2).quantile(0.975)).toBeCloseTo(1 + 2 * 1.959964, 5);
  expect(STEP * sum(smoothedDensity(Float64Array.of(0, 2), Float64Array.of(0.3, 0.7), grid(-5, 7), 0.5))).toBeCloseTo(
    1,
    6,
  );
});

test('histograms and diagrams, worked by hand', () => {
  const rows = range(20).map((y) => ({
    y,
    pit: y < 5 ? 1 : 0.15,
    rank: y % 2,
    quartiles: [y + 1, y + 2, y + 3],
    chances: Array(4).fill(y < 10 ? 0.05 : 0.75),
    events: [14.5, 14.5, 14.5, 14.5],
  }));
  const { pit, ranks, reliability, quantileReliability } = calibrate(rows, 3);
  expect([pit, ranks]).toEqual([
    [0, 15, 0, 0, 0, 0, 0, 0, 0, 5],
    [10, 10, 0],
  ]);
  expect(reliability[0].bins).toEqual([
    { forecast: 0.05, observed: 0, count: 10 },
    { forecast: 0.75, observed: 0.5, count: 10 },
  ]);
  expect(quantileReliability[0].bins[1]).toEqual({ forecast: 3.5, observed: 2.25, count: 2 });
});

test('the bootstrap interval has the width that theory gives, also where ten days share one value', () => {
  const random = new Random(1);
  const values = range(2000).flatMap(() => Array(10).fill(random.normal()));
  const [low, high] = blockBootstrap(values, range(20_000), 10, random);
  expect((high - low) / (2 * 1.96 * Math.sqrt(1 / 2000))).toBeCloseTo(1, 0.7);
});
