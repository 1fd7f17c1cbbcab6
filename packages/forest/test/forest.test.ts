import { Random } from '@forestep/core';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { startFit } from '../src/fit.js';
import {
  assembleForest,
  decodeForest,
  encodeForest,
  fitOutOfBag,
  fitTrees,
  Predictor,
  rankResponse,
  rankVariable,
  sequence,
  sortedPositions,
} from '../src/index.js';
import { oracleQuantiles, oracleTree } from './oracle.js';

const DECILES = [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9];
const BASE = { trees: 12, nodeSize: 1, sampleFraction: 0.5, levels: DECILES, seed: [1, 2] };
const KINDS = {
  smooth: (random) => random.normal(),
  tied: (random) => Math.round(2 * random.normal()),
  binary: (random) => random.below(2),
  gappy: (random) => (random.uniform() < 0.3 ? Number.NaN : random.normal()),
  category: (random) => (random.uniform() < 0.1 ? Number.NaN : random.below(12)),
  constant: () => 1,
};

function makeData(rows, kinds, response, seed) {
  const random = new Random(seed);
  const columns = kinds.map((kind) => Float64Array.from({ length: rows }, () => KINDS[kind](random)));
  const y = Float64Array.from({ length: rows }, (_, row) => response((columns[0]?.[row] || 0) + random.normal()) + 0);
  return { y, columns, levels: kinds.map((kind) => (kind === 'category' ? 12 : 0)) };
}

function trainingOf({ y, columns, levels }, extra = {}) {
  const response = rankResponse(y);
  return {
    response,
    variables: columns.map((column, index) => rankVariable(column, levels[index], response.rows)),
    ...extra,
  };
}

function samplesOf(training, settings) {
  const kernel = startFit(training, settings, false);
  const rowsOf = (role) =>
    Array.from(
      kernel.words(kernel.get(`${role}Rows`), kernel.get(`${role}Count`)),
      (row) => training.response.rows[row],
    );
  return Array.from({ length: settings.trees }, (_, tree) => {
    kernel.call.growTree(tree);
    return { growing: rowsOf('growing'), estimating: rowsOf('estimating'), bits: kernel.get('rootBits') };
  });
}

function expectAgreement(data, fresh, settings) {
  const training = trainingOf(data);
  const samples = samplesOf(training, settings);
  const trees = samples.map((sample) => oracleTree(data, settings, sample));
  const outOfBag = [...training.response.rows].flatMap((row) => {
    const others = trees.filter(
      (_, tree) => !samples[tree].growing.includes(row) && !samples[tree].estimating.includes(row),
    );
    return oracleQuantiles(others, data.y, data.columns, row, DECILES);
  });
  expect([...fitOutOfBag(training, settings).quantiles(DECILES)]).toEqual(outOfBag);

  const kept = fitTrees(training, settings);
  expect([...kept.outOfBag.quantiles(DECILES)]).toEqual(outOfBag);
  const forest = decodeForest(encodeForest(assembleForest(kept.trees, training, data.columns)));
  const expected = [...fresh.y.keys()].flatMap((row) => oracleQuantiles(trees, data.y, fresh.columns, row, DECILES));
  expect([...new Predictor(forest).quantiles(fresh.columns, fresh.y.length, DECILES)]).toEqual(expected);
}

describe('the kernel agrees with the oracle', () => {
  test('on random tables and settings', () => {
    const cases = fc.record({
      rows: fc.integer({ min: 20, max: 160 }),
      kinds: fc.array(fc.constantFrom('smooth', 'smooth', ...Object.keys(KINDS)), { maxLength: 4 }),
      response: fc.constantFrom(
        (value) => value,
        Math.round,
        (value) => Math.max(0, value - 1),
      ),
      nodeSize: fc.constantFrom(1, 1, 3, 15),
      mtry: fc.constantFrom(undefined, undefined, 1, 2, 9),
      sampleFraction: fc.constantFrom(0.2, 0.5, 0.9),
      levels: fc.constantFrom(DECILES, DECILES, [0.5], [0.8, 0.9, 0.95]),
      seed: fc.nat(),
    });
    const agrees = ({ rows, kinds, response, seed, ...settings }) =>
      expectAgreement(makeData(rows, kinds, response, seed), makeData(30, kinds, response, seed + 1), {
        ...BASE,
        ...settings,
        seed: [seed, 7],
      });
    fc.assert(fc.property(cases, agrees), { seed: 1, numRuns: 150 });
  });

  test.each([[['smooth']], [['smooth', 'smooth', 'smooth']]])('on deep trees of %s', (kinds) => {
    expectAgreement(makeData(500, kinds, Number, 1), makeData(50, kinds, Number, 2), BASE);
  });

  test.each([[[]], [['binary']], [['binary', 'binary']]])('where leaves are huge: %s', (kinds) => {
    const response = (value) => Math.round(value * 300);
    expectAgreement(makeData(1500, kinds, response, 1), makeData(10, kinds, response, 2), {
      ...BASE,
      trees: 4,
      sampleFraction: 0.8,
    });
  });
});

describe('out of bag', () => {
  const data = makeData(200, ['smooth', 'smooth'], Number, 3);
  const blocks = { starts: sequence(21).map((block) => 10 * block), rows: new Random(1).shuffle(sequence(200)) };

  test('a row never gives weight to itself, and is predicted only if some tree left it out', () => {
    const training = trainingOf(data);
    const settings = { ...BASE, trees: 3 };
    const samples = samplesOf(training, settings);
    const forecasts = fitOutOfBag(training, settings);
    const isAlwaysDrawn = (row) =>
      samples.every(({ growing, estimating }) => [...growing, ...estimating].includes(row));
    expect(training.response.rows.some(isAlwaysDrawn)).toBe(true);
    for (const [index, row] of training.response.rows.entries()) {
      expect(forecasts.weights(index)?.[index]).toBe(isAlwaysDrawn(row) ? undefined : 0);
    }
  });

  test.each([undefined, 30])('a row gets no weight from its block, with a cap of %s', (maxSample) => {
    const training = trainingOf(data, { blocks });
    const settings = { ...BASE, trees: 60, maxSample };
    for (const { growing, estimating } of samplesOf(training, settings))
      expect(growing.length + estimating.length).toBe(maxSample ?? 100);
    const forecasts = fitOutOfBag(training, settings);
    for (const [at, row] of blocks.rows.entries()) {
      const mates = blocks.rows.subarray(at - (at % 10), at - (at % 10) + 10);
      const weights = forecasts.weights(row);
      expect([...mates].map((mate) => weights[mate])).toEqual(Array(10).fill(0));
    }
  });

  test('scoring a subset gives those rows the same forecasts', () => {
    const scored = Uint32Array.of(3, 50, 199);
    const all = fitOutOfBag(trainingOf(data), BASE).quantiles([0.5]);
    expect([...fitOutOfBag(trainingOf(data, { scored }), BASE).quantiles([0.5])]).toEqual([all[3], all[50], all[199]]);
  });
});

test('the radix sort orders any numbers as the built-in sort does', () => {
  const sorts = (values) => {
    const expected = [...values.keys()]
      .filter((at) => !Number.isNaN(values[at]))
      .sort((a, b) => values[a] - values[b] || 0);
    expect([...sortedPositions(values)]).toEqual(expected);
  };
  fc.assert(fc.property(fc.float64Array({ maxLength: 60 }), sorts), { seed: 1 });
  sorts(makeData(60_000, [], Number, 1).y);
});

test('a binned response stays close to its values, and exact at the extremes and at a mass of ties', () => {
  const { values, bins, binValues } = rankResponse(makeData(50_000, [], (value) => Math.max(value, -1), 1).y, 1000);
  expect(binValues.length).toBeLessThan(1100);
  expect([binValues[0], binValues.at(-1)]).toEqual([-1, values.at(-1)]);
  expect(values.reduce((worst, value, row) => Math.max(worst, Math.abs(value - binValues[bins[row]])), 0)).toBeLessThan(
    0.05,
  );
});
