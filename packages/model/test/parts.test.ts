// Each part of the model, on a case whose answer is known.
import { mean, normalQuantile, pinball, Random, range } from '@forestep/core';
import { valuesAt } from '@forestep/forest';
import { describe, expect, test } from 'vitest';
import { findWeights, weightedSum } from '../src/blend.js';
import { chanceAt, fitTail, reachAt } from '../src/calibration/tails.js';
import { chooseStretch } from '../src/calibration/width.js';
import { learnDomain } from '../src/domain.js';
import { readOutline, unpackOutline } from '../src/encoding.js';
import { asPart } from '../src/forests.js';
import { encodeModel, fitCentre, fitModel, fitStrands, ModelPredictor, packSlab, takeTurn } from '../src/index.js';
import { DECILES, drawColumns, fit, makeSample, SETTINGS } from './samples.js';

const random = new Random('parts');
const observed = Float64Array.from(range(20_000), () => random.normal());
const normalForecasts = (shift, deviation) =>
  Float64Array.from(range(observed.length * 9), (cell) => shift + deviation * normalQuantile(DECILES[cell % 9]));
const judge = (quantiles) =>
  mean(quantiles.map((value, cell) => pinball(observed[Math.floor(cell / 9)] - value, DECILES[cell % 9])));

test.each([
  [1 / 0.85, 0.85],
  [1, 1],
  [1 / 1.1, 1.1],
])('forecasts that are %f times too wide get the factor %f', (deviation, factor) => {
  expect(chooseStretch(normalForecasts(0, deviation), { levels: DECILES, tuningLevels: DECILES }, judge)).toBe(factor);
});

test('a blend finds the weights that cancel two biases, and drops a useless part', () => {
  const parts = [normalForecasts(1, 1), normalForecasts(-3, 1)];
  expect(findWeights(2, (weights) => judge(weightedSum(parts, weights)))).toEqual([0.75, 0.25]);
  expect(findWeights(2, (weights) => judge(weightedSum([normalForecasts(0, 1), parts[1]], weights)))).toEqual([1, 0]);
});

test('the forest of responses gets weight on a fine chessboard, which only deep trees resolve, and little on a line', () => {
  const weightOn = (makeRow) =>
    fit(drawColumns(800, makeRow)).model.parts.find(({ name }) => name === 'responses')?.weight ?? 0;
  const row = (response) => (own) => {
    const [x, z] = [own.uniform(), own.uniform()];
    return [response(x, z) + own.normal() / 10, x, z];
  };
  expect(weightOn(row((x, z) => 3 * x + z))).toBeLessThan(0.2);
  expect(weightOn(row((x, z) => 10 * ((Math.floor(6 * x) + Math.floor(6 * z)) % 2)))).toBeGreaterThan(0.4);
});

test.each([
  [300, 1 / 8, 75],
  [300, 3 / 8, 225],
  [300, 1 / 2, 300],
  [300, 1, 300],
  [100, 1 / 8, 40],
  [20, 1 / 8, 20],
])('a forest of %i trees with the weight %f keeps %i', (count, weight, kept) => {
  expect(asPart({ trees: { count } }, weight).trees.count).toBe(kept);
});

test('a light forest is stored without its spare trees, and new rows are forecast as well', () => {
  const makeRow = (own) => {
    const [x, z] = [own.uniform(), own.uniform()];
    return [3 * x + ((Math.floor(4 * x) + Math.floor(4 * z)) % 2) / 3 + own.normal() / 4, x, z];
  };
  const [sample, { y, columns }] = [makeSample(drawColumns(1000, makeRow)), drawColumns(3000, makeRow, 2)];
  const { model } = fitModel(sample, fitCentre(sample, SETTINGS), { ...SETTINGS, trees: 300 });
  const whole = { ...model, parts: model.parts.map((part) => ({ ...part, trees: { ...part.trees, count: 300 } })) };
  expect(Math.min(...model.parts.map(({ weight }) => weight))).toBeLessThanOrEqual(1 / 4);
  const [stored, storedWhole] = [model, whole].map(encodeModel);
  expect(stored.length).toBeLessThan(0.8 * storedWhole.length);
  const forecast = (predictor) => predictor.quantiles(columns, y.length, DECILES);
  const [own, all] = [model, whole].map((each) => forecast(new ModelPredictor(each)));
  expect(forecast(new ModelPredictor(unpackOutline(readOutline(stored))))).toEqual(own);
  const loss = (quantiles) =>
    mean(quantiles.map((value, cell) => pinball(y[Math.floor(cell / 9)] - value, DECILES[cell % 9])));
  expect(loss(own)).toBeLessThan(1.005 * loss(all));
});

test('a tail recovers the Pareto distribution that it was drawn from', () => {
  const truth = { share: 0.02, scale: 1.3, shape: 0.3, leastLength: 0 };
  const edges = range(100_000).map(() => {
    const chance = random.uniform();
    return { length: 1, isOnPile: false, excess: chance < truth.share ? reachAt(truth, chance) : -1 };
  });
  const tail = fitTail(edges, { nominal: 0.01, step: 0 });
  for (const chance of [0.005, 1e-4]) {
    expect(Math.abs(((1 + tail.leastLength) * reachAt(tail, chance)) / reachAt(truth, chance) - 1)).toBeLessThan(0.12);
    expect(chanceAt(tail, reachAt(tail, chance))).toBeCloseTo(chance, 12);
  }
});

test.each([
  ['a stray between whole numbers', (row) => (row === 0 ? 2.37 : Math.round(3 * observed[row])), { grid: { step: 1 } }],
  ['a stray below a pile', (row) => (row === 0 ? -1 : Math.max(0, observed[row])), { lowest: 0, highest: undefined }],
  ['a huge value', (row) => (row === 0 ? 2 ** 31 - 1 : observed[row]), { lowest: undefined, grid: undefined }],
  ['two values', (row) => Number(observed[row] > 2), { lowest: 0, highest: 1 }],
])('the domain of %s', (_, value, expected) => {
  expect(learnDomain(Float64Array.from(range(500), value).sort())).toMatchObject(expected);
});

describe('on many rows', () => {
  const slopes = range(40).map(() => random.normal());
  const draw = (rows, seed) =>
    drawColumns(
      rows,
      (own) => {
        const [a, b, level] = [own.normal(), own.normal(), own.below(40)];
        return [Math.sin(2 * a) * b + slopes[level] * a + own.normal() / 4, a, b, level];
      },
      seed,
    );
  const errorOf = ({ response, folds }, { heldOut }) =>
    response.unit * mean(valuesAt(response.values, folds.each[0].heldOut).map((y, at) => Math.abs(y - heldOut[at])));

  test('a network follows an interaction, and a slope for each level, nearly to the noise', () => {
    const sample = makeSample(draw(12_000, 1), { levels: [0, 0, 40] });
    const [strand] = fitStrands(sample, 'network', [0], SETTINGS);
    expect(errorOf(sample, strand)).toBeLessThan(0.25);
  });

  test("slabs teach a strand what its sample cannot, and their rows of the strand's own fold never reach it", () => {
    const sample = makeSample(draw(500, 1), { levels: [0, 0, 40] });
    const table = draw(8000, 2);
    const folds = table.y.map((_, row) => row % 5);
    function stream(response) {
      const slabs = [packSlab(sample, { columns: table.columns, response, folds })];
      let turn = { isLast: false, strand: undefined };
      for (let number = 0; !turn.isLast && number < 4; number++)
        turn = takeTurn(sample, slabs, { learner: 'sharp', fold: 0, number, earlier: turn.strand }, SETTINGS);
      return turn.strand;
    }
    const strand = stream(table.y);
    expect(errorOf(sample, strand)).toBeLessThan(0.6 * errorOf(sample, fitStrands(sample, 'sharp', [0], SETTINGS)[0]));
    expect(stream(table.y.map((y, row) => (folds[row] === 0 ? -y : y)))).toEqual(strand);
  });
});
