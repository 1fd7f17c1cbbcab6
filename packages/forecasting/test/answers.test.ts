import { evenLevels, range } from '@forestep/core';
import { expect, test } from 'vitest';
import { answerQuestions } from '../src/index.js';

/** Forecasts a logistic distribution around its one variable. */
const logistic = {
  quantiles: ([centres], count, levels) =>
    Float64Array.from(range(count).flatMap((row) => levels.map((p) => centres[row] + 0.1 * Math.log(p / (1 - p))))),
  eachDistribution(columns, count, visit) {
    const levels = evenLevels(500);
    const all = this.quantiles(columns, count, levels);
    for (const row of range(count))
      visit(row, all.subarray(500 * row, 500 * (row + 1)), new Float64Array(500).fill(1 / 500));
  },
};

function ask(centre, questions) {
  const none = { levels: [], above: [], below: [], mean: false, draws: 0, members: 0, verifies: false };
  const rows = { inputs: [Float64Array.of(centre)], uniforms: [], members: [] };
  const asked = { count: 1, rows, questions: { ...none, ...questions }, variables: [] };
  return answerQuestions(logistic, asked).map(([answer]) => answer);
}

test('the mean keeps its digits beside a large offset', () => {
  expect(ask(1e9 + 0.43, { mean: true })[0]).toBeCloseTo(1e9 + 0.43, 4);
});

test('a tiny chance is that of the tail, and is 0 only beyond a bound', () => {
  const chances = ask(0, { above: [1.5, 2.2], below: [-1.8] });
  for (const [at, distance] of [15, 22, 18].entries()) expect(chances[at] / Math.exp(-distance)).toBeCloseTo(1, 1);
  expect(ask(0, { above: [1.5], below: [-1.8], bounds: { lower: -1, upper: 1.5 } })).toEqual([0, 0]);
});
