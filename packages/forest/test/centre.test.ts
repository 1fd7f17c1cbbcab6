// The kernel's boosting, ridge regression and dense leaves, each beside a slow and obvious version.
import { mean, Random, range, sum } from '@forestep/core';
import { Matrix, solve } from 'ml-matrix';
import { expect, test } from 'vitest';
import {
  Booster,
  fitRandomizedTrees,
  MISSING,
  packBoostedTrees,
  packTrees,
  Ridge,
  Router,
  sequence,
  sortedKeys,
  sortedPositions,
  sortedSingles,
  unpackBoostedTrees,
  unpackTrees,
  wordsPerBoostedTree,
} from '../src/index.js';

const ROWS = 240;
const random = new Random('centre');
const column = (draw, Type = Float64Array) => Type.from(range(ROWS), draw);

test('ridge regression solves the weighted normal equations, with numbers, levels and gaps', () => {
  const numbers = [column(() => random.normal()), column(() => random.normal())];
  const keys = column((row) => (row % 11 ? random.below(6) : MISSING), Uint32Array);
  const y = column((row) => 2 + numbers[0][row] + (keys[row] === 3) + random.normal());
  const weights = column((row) => (row % 5 ? random.uniform() : 0));
  const design = range(ROWS).map((row) => [
    1,
    ...numbers.map((values) => values[row]),
    ...range(6).map((level) => Number(keys[row] === level)),
  ]);
  const weighted = new Matrix(design.map((terms, row) => terms.map((term) => term * weights[row]))).transpose();
  const products = weighted.mmul(new Matrix(design)).add(Matrix.diag([0, ...range(8).fill(7)]));
  const expected = solve(products, weighted.mmul(Matrix.columnVector([...y])));

  const ridge = new Ridge({ rows: ROWS, numbers, categories: [{ keys, levels: 6 }] });
  const coefficients = ridge.solve(y, weights, { penalty: 7, tolerance: 1e-18 });
  const near = (matrix) => matrix.to1DArray().map((value) => expect.closeTo(value, 8));
  expect([...coefficients]).toEqual(near(expected));
  expect([...ridge.predict(coefficients)]).toEqual(near(new Matrix(design).mmul(expected)));
});

/** One round of boosting on variables of 0 and 1, where a random cut has only one place to fall. */
function boostSlowly(variables, errors, training, { depth, rate, smallestLeaf }) {
  const limit = 3 * mean(training.map((row) => Math.abs(errors[row])));
  const total = (rows) => sum(rows.map((row) => Math.max(-limit, Math.min(limit, errors[row]))));
  function grow(rows, layers) {
    const [best] = variables
      .map((keys) => ({ keys, sides: [0, 1].map((side) => rows.filter((row) => keys[row] === side)) }))
      .filter(({ sides }) => layers > 0 && sides.every(({ length }) => length >= smallestLeaf))
      .map((split) => ({ ...split, gain: sum(split.sides.map((side) => total(side) ** 2 / side.length)) }))
      .sort((a, b) => b.gain - a.gain);
    const weight = sum(rows.map((row) => Math.min(1, limit / Math.abs(errors[row]))));
    if (!best) return () => (rate * total(rows)) / (weight + 2);
    const children = best.sides.map((side) => grow(side, layers - 1));
    return (row) => children[best.keys[row]](row);
  }
  return grow(training, depth);
}

test.each([false, true])('boosting agrees with the slow version, with sharp cuts %s', (sharpCuts) => {
  const variables = range(6).map(() => column(() => random.below(2), Uint32Array));
  const [a, b, c] = variables;
  const responses = column((row) => 3 * a[row] + 2 * b[row] * c[row] + random.normal() ** 3 / 3);
  const training = range(ROWS).filter((row) => row % 4 > 0);
  const settings = { depth: 2, rate: 0.2, smallestLeaf: 2, sampleFraction: 1, maxSample: ROWS };
  const booster = new Booster(
    ROWS,
    variables.map((keys) => ({ keys: keys.map((key) => key << 20), levels: 0 })),
    2,
    { cutsPerVariable: 1 },
  );
  const [predictions, again] = [column(() => 0), column(() => 0)];
  // Rows outside the training set have no response to read.
  const known = responses.map((y, row) => (row % 4 > 0 ? y : Number.NaN));
  const state = { responses: known, training: Uint32Array.from(training), predictions };
  const rounds = range(10).map((round) => {
    const before = predictions.slice();
    const errors = responses.map((y, row) => y - before[row]);
    const step = boostSlowly(variables, errors, training, settings);
    const tree = booster.grow(state, 1, { ...settings, sharpCuts }, [1, round]);
    // A step is stored with eight significant bits.
    const excess = predictions.map(
      (value, row) => Math.abs(value - before[row] - step(row)) - Math.abs(step(row)) / 256,
    );
    expect(Math.max(...excess)).toBeLessThan(1e-4);
    return [...tree];
  });
  const trees = Uint32Array.from(rounds.flat());
  expect(trees).toHaveLength(10 * wordsPerBoostedTree(2));
  booster.apply(trees, again);
  expect(again).toEqual(predictions);
});

test('dense leaves give the weights of listed ones', () => {
  const keys = column(() => random.below(100) << 16, Uint32Array);
  const [bins, support] = [column(() => random.below(37), Uint32Array), Float64Array.from(sequence(37))];
  const { trees } = fitRandomizedTrees(
    { variables: [{ keys, levels: 0 }], scores: [column((row) => keys[row])] },
    { trees: 30, nodeSize: 40, smallestLeaf: 3, cutsPerVariable: 1, sampleFraction: 0.6, seed: [1, 2] },
    { bins, support },
    true,
  );
  const [exact, dense] = [true, false].map((isExact) =>
    new Router(trees, support, [0], isExact).read([keys], ROWS, 37, (batch) =>
      Float64Array.from(range(batch.count).flatMap((row) => [...batch.weights(row)])),
    ),
  );
  expect(dense).not.toEqual(exact);
  expect(Math.max(...dense.map((weight, cell) => Math.abs(weight - exact[cell])))).toBeLessThan(4e-5);
});

test('the sort of single-precision numbers is the general one', () => {
  const values = column((row) => Math.fround([0, -0, 1e30, -1e-30][row % 9] ?? random.normal()));
  expect(sortedSingles(values)).toEqual(sortedPositions(values));
});

test.each([20, ROWS])('so is the sort of %i keys', (count) => {
  const keys = column((row) => [MISSING, 0, 7][row % 9] ?? random.below(1 << 24), Uint32Array).subarray(0, count);
  expect(sortedKeys(keys)).toEqual(sortedPositions(Float64Array.from(keys)));
});

test('packed trees forecast as they did, with gaps and levels, and are refused where they end early', () => {
  const variables = [
    { levels: 0, keys: column((row) => (row % 7 ? random.below(254 << 16) : MISSING), Uint32Array) },
    { levels: 300, keys: column((row) => (row % 11 ? random.below(300) : MISSING), Uint32Array) },
  ];
  const responses = column(
    (row) => (variables[0].keys[row] % 2 ** 24) / 1e6 + (variables[1].keys[row] % 3) + random.normal(),
  );
  const booster = new Booster(ROWS, variables, 5, { cutsPerVariable: 2 });
  const [grown, again] = [column(() => 0), column(() => 0)];
  const settings = { rate: 0.2, smallestLeaf: 3, sampleFraction: 0.7, maxSample: ROWS, sharpCuts: true };
  const words = booster.grow({ responses, training: sequence(ROWS), predictions: grown }, 20, settings, [1, 2]);
  const shape = { count: 20, depth: 5, variables: 2 };
  booster.apply(unpackBoostedTrees(packBoostedTrees(words, 5), shape), again);
  expect(again).toEqual(grown);
  expect(() => unpackBoostedTrees(packBoostedTrees(words, 5), { ...shape, count: 21 })).toThrow(RangeError);

  const [bins, support] = [column(() => random.below(200), Uint32Array), Float64Array.from(sequence(200))];
  const forest = { trees: 20, nodeSize: 30, smallestLeaf: 1, cutsPerVariable: 1, sampleFraction: 0.6, seed: [1, 2] };
  const { trees } = fitRandomizedTrees({ variables, scores: [responses] }, forest, { bins, support }, true);
  const keys = variables.map((variable) => variable.keys);
  const forecast = (own) =>
    new Router(own, support, [0, 300]).read(keys, ROWS, 2, (batch) => batch.quantiles([0.3, 0.8]));
  expect(forecast(unpackTrees(packTrees(trees, 300), 20, 300))).toEqual(forecast(trees));
  expect(() => forecast({ ...trees, words: trees.words.subarray(0, -1) })).toThrow(RangeError);
});
