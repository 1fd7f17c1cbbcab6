import { difference, Random } from '@forestep/core';
import { expect, test } from 'vitest';
import { averageByTime, chooseBlockLength } from '../src/time.js';

function autoregressive(length, coefficient) {
  const random = new Random(1);
  const series = [0];
  while (series.length < length) series.push(coefficient * series.at(-1) + random.normal());
  return series;
}

test('blocks are twice the lag at which the response forgets, within a twentieth of the times', () => {
  expect(chooseBlockLength(autoregressive(20_000, 0))).toBe(1);
  // A sine of period 22 has the autocorrelation cos(2π·lag/22): 0.14 at lag 5, and negative at lag 6.
  expect(chooseBlockLength(Array.from({ length: 2200 }, (_, time) => Math.sin((2 * Math.PI * time) / 22)))).toBe(12);
  expect(chooseBlockLength(autoregressive(200, 0.99))).toBe(10);
});

test('rows that share a time are averaged, in order of time', () => {
  expect(averageByTime(Float64Array.of(1, 5, 3, Number.NaN), Float64Array.of(2, 1, 2, 3))).toEqual([5, 2]);
});

test('differences that are equal on paper are equal', () => {
  expect([difference(0.3, 0.1), difference(1020.3, 1020.1), difference(0, 0)]).toEqual([0.2, 0.2, 0]);
});
