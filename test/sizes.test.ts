// A study without times, and what it says of smaller sets.
import { readFileSync } from 'node:fs';
import { groupBy, range } from '@forestep/core';
import { study } from 'forestep';
import Papa from 'papaparse';
import { expect, test } from 'vitest';
import { simpleTable } from './support/data.js';
import { scratch } from './support/files.js';

const QUICK = { target: 'y', methods: 'selected,full', trees: 30, finalTrees: 60 };
const readCsv = (path) => Papa.parse(readFileSync(path, 'utf8').trim(), { header: true }).data;

/** Returns the folds in which the rows of each unit were held out. */
async function foldsOf(data, options, unitOf) {
  const out = scratch('study');
  await study(data, { target: 'y', methods: 'none', out, ...options });
  const units = groupBy(readCsv(`${out}/forecasts.csv`), ({ row }) => unitOf(row - 1));
  return [...units.values()].map((rows) => new Set(rows.map(({ fold }) => fold)));
}

test('each size has its gap to all candidates, with an interval that holds the true one', async () => {
  const data = simpleTable(800, ({ a, b, y }, random) => ({ copy: a + random.normal() / 100, y: y + b }));
  const out = scratch('study');
  const { sizes, summary } = await study(data, { ...QUICK, out });
  expect(sizes.map(({ size }) => size)).toEqual([1, 2, 3, 4]);
  // A normal distribution's CRPS is its spread over the root of π.
  const truths = [(Math.SQRT2 - 1) / Math.sqrt(Math.PI), 0];
  for (const [at, truth] of truths.entries()) {
    const { crps, difference, low, high } = sizes[at];
    expect(difference).toBeCloseTo(crps - summary.full.crps, 12);
    expect([low < truth, truth < high, high - low < 0.12]).toEqual([true, true, true]);
  }
  const [first, second] = sizes[0].variables;
  expect([first.share + (second?.share ?? 0), first.withStandIns]).toEqual([1, 1]);
  expect(sizes[1].variables).toContainEqual({ variable: 'b', share: 1, withStandIns: 1 });
  expect(readCsv(`${out}/sizes.csv`).map(({ crps }) => Number(crps))).toEqual(sizes.map(({ crps }) => crps));
});

test('the selection is repeated in each fold, so the best of much noise gains nothing', async () => {
  const data = simpleTable(100, ({ noise }, random) => ({
    ...Object.fromEntries(range(200).map((at) => [`n${at}`, random.normal()])),
    y: noise,
  }));
  const { sizes, summary } = await study(data, { ...QUICK, methods: 'selected,full,none' });
  expect(sizes.at(-1).size).toBeGreaterThanOrEqual(10);
  expect(Math.min(...sizes.map(({ crps }) => crps)) / summary.none.crps).toBeGreaterThan(0.97);
});

test('plain folds are drawn at random, and keep a repeated row with its copies', async () => {
  const once = simpleTable(100);
  const twice = Object.fromEntries(Object.entries(once).map(([name, cells]) => [name, [...cells, ...cells]]));
  const folds = await foldsOf(twice, {}, (row) => row % 100);
  expect(folds.map(({ size }) => size)).toEqual(range(100).map(() => 1));
  const stretches = await foldsOf(once, { folds: 4 }, (row) => Math.floor(row / 25));
  expect(stretches.map(({ size }) => size)).toEqual([4, 4, 4, 4]);
});

test.each([
  [{}, 10],
  [{ folds: 3 }, 3],
])('the folds of blocks hold each out whole: %j', async (options, count) => {
  const data = simpleTable(240, (_, __, row) => ({ site: `s${row % 24}` }));
  const folds = await foldsOf(data, { blockBy: 'site', ...options }, (row) => row % 24);
  expect(folds.map(({ size }) => size)).toEqual(range(24).map(() => 1));
  expect(new Set(folds.flatMap((own) => [...own])).size).toBe(count);
});

test('folds of years need the time', () =>
  expect(study(simpleTable(), { ...QUICK, folds: 'year' })).rejects.toThrow('needs `time`'));
