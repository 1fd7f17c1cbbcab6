// No table makes the default sure and wrong. `npm run bench -- truths` runs the whole battery.
import { mean, normalQuantile, range } from '@forestep/core';
import fc from 'fast-check';
import { fit, predict, select } from 'forestep';
import { describe, expect, test } from 'vitest';
import { simpleTable, tableOf } from './support/data.js';
import { ALL_LEVELS, drawTruth, judgeForecasts } from './support/truths.js';

const fitOn = (data, variables, more) => fit(data, { target: 'y', variables, threads: 1, ...more });

/** Returns each row's answers, in the order of the columns. */
async function forecast({ model }, rows, options = { quantiles: [0.1, 0.5, 0.9] }) {
  const columns = Object.values((await predict(model, rows, options)).columns);
  return range(columns[0].length).map((row) => columns.map((values) => values[row]));
}

async function judge({ model }, truth) {
  const { columns } = await predict(model, truth.table, { quantiles: ALL_LEVELS });
  return judgeForecasts(truth, (row, level) => columns[`q${level}`][row]);
}

const KINDS = ['heavy tails', 'rain', 'rare claims', 'explained extremes', 'wild responses', 'few gaps'];

test.each([...KINDS, 'very skewed'])('%s: the CRPS is within 2% of the truth, and the far tails hold', async (name) => {
  const result = await select(drawTruth(name, 2000, 1).table, { target: 'y' });
  const { ratio, expected, beyond } = await judge(result, drawTruth(name, 3000, 1, { isTraining: false }));
  // A handful of drawn responses make up the CRPS of a very skewed table, and move it by a tenth either way.
  expect(ratio).toBeLessThan(1.1);
  expect(KINDS.includes(name) ? ratio : expected()).toBeLessThan(1.02);
  expect(beyond[1][0] + beyond[2][0]).toBeLessThan(0.035 * 3000);
  expect(beyond[0][0] + beyond[3][0]).toBeLessThan(0.006 * 3000);
});

test.each(['normal', 'rain', 'counts', 'log-normal'])(
  '%s: one changed cell does not ruin the other rows',
  async (name) => {
    const { table } = drawTruth(name, 300, 2);
    const truth = drawTruth(name, 400, 2, { isTraining: false });
    const ratioOf = async (data) => (await judge(await fitOn(data, 'a,b,u', { finalTrees: 60 }), truth)).ratio;
    const clean = await ratioOf(table);
    const values = fc.oneof(
      fc.constantFrom(Number.NaN, 0, -1, 0.5, 25, -999, 2147483647, 1e-300),
      fc.double({ min: -1e100, max: 1e100 }),
    );
    await fc.assert(
      fc.asyncProperty(fc.constantFrom('y', 'y', 'a', 'u'), fc.nat(299), values, async (column, row, value) => {
        expect(await ratioOf({ ...table, [column]: table[column].with(row, value) })).toBeLessThan(1.1 * clean);
      }),
      { seed: 1, numRuns: 15 },
    );
  },
);

describe('limits', () => {
  test('a wild response is named, and makes no false grid', async () => {
    const data = simpleTable(300, ({ y }, _, row) => ({ y: row === 7 ? 2147483647 : y }));
    const result = await fitOn(data, 'a');
    expect(result.warnings).toEqual([expect.stringContaining('2147483647 in row 8')]);
    expect(result.forest.risk).toBeLessThan(0.7);
    const [[wild], [clean]] = [
      await forecast(result, { a: [1] }),
      await forecast(await fitOn(simpleTable(300), 'a'), { a: [1] }),
    ];
    expect(wild).toEqual(clean.map((value) => expect.closeTo(value, 0)));
  });

  test('ties that rounding explains are no ceiling, and given bounds are the only ones', async () => {
    const rounded = tableOf(50, (_, row) => ({ x: row / 5, y: 15 + Math.floor(row / 5) }));
    const capped = tableOf(200, (random, row) => ({
      x: row / 20,
      y: Math.min(24, 15 + row / 20 + random.normal() / 3),
    }));
    expect((await forecast(await fitOn(rounded, 'x'), { x: [15] }))[0][1]).toBeCloseTo(30, -0.3);
    expect((await fitOn(capped, 'x')).forest.tuning.highest).toBe(24);
    const bounded = await fitOn(capped, 'x', { bounds: '-50,60' });
    expect(bounded.forest.tuning).toMatchObject({ lowest: -50, highest: 60 });
    expect((await forecast(bounded, { x: [15] }))[0][1]).toBeGreaterThan(25);
  });

  test('an amount is never negative, and a share is told of --bounds', async () => {
    const amounts = drawTruth('log-normal', 300, 3).table;
    const result = await fitOn(amounts, 'u');
    expect(Math.min(...(await forecast(result, amounts, { quantiles: [1e-6] })).flat())).toBeGreaterThanOrEqual(0);
    const shares = simpleTable(300, ({ y }) => ({ y: 1 / (1 + Math.exp(-y - 1)) }));
    expect((await fitOn(shares, 'a')).warnings).toEqual([expect.stringContaining('0,1')]);
    expect((await fitOn(shares, 'a', { bounds: '0,1' })).warnings).toEqual([]);
  });
});

describe('what training seldom showed', () => {
  const wide = (gaps) =>
    simpleTable(500, ({ a, noise }, _, row) => ({ a: row < gaps ? null : a, y: 3 * a + noise / 3 }));

  test.each([1, 8, 40])('after %i gaps, a gap has the spread of the variable', async (gaps) => {
    const result = await fitOn(wide(gaps), 'a,b');
    const [[low, , high]] = await forecast(result, { a: [null], b: [0] });
    expect(high - low).toBeGreaterThan(0.7 * 6 * normalQuantile(0.9));
    expect((await predict(result.model, { a: [null], b: [0] })).warnings).toHaveLength(Number(gaps === 1));
  });

  test('an unseen level is the mixture of the known ones, and not a gap', async () => {
    const data = simpleTable(240, ({ noise }, _, row) => ({
      site: ['A', 'B', 'C', null][row % 4],
      y: [0, 5, 10, -50][row % 4] + noise / 2,
    }));
    const [unseen, blank] = await forecast(await fitOn(data, 'site'), { site: ['Z', null] });
    expect([unseen, blank[1]]).toEqual([
      [0, 5, 10].map((value) => expect.closeTo(value, -0.3)),
      expect.closeTo(-50, 0),
    ]);
  });

  test('an event of 4% is selected for, and rows that are equal by chance are no repeats', async () => {
    const data = tableOf(2000, (random) => {
      const [a, b] = [0, 0].map(() => random.below(101) / 100);
      return { a, b, y: Number(a > 0.5 && random.uniform() < 0.08) };
    });
    const result = await select(data, { target: 'y' });
    expect([result.selected, result.warnings]).toEqual([['a'], []]);
    const [[, never], [, sometimes]] = await forecast(
      result,
      { a: [0.1, 0.9], b: [0.5, 0.5] },
      { quantiles: [0.5], above: 0 },
    );
    expect(never).toBeLessThan(0.01);
    expect(Math.abs(sometimes - 0.08)).toBeLessThan(0.04);
  });

  test('from 30 rows, 98% intervals miss at most 4%', async () => {
    const misses = [];
    for (const seed of range(25)) {
      const result = await fitOn(drawTruth('normal', 30, seed).table, 'a,b');
      const { beyond } = await judge(result, drawTruth('normal', 100, seed, { isTraining: false }));
      misses.push((beyond[1][0] + beyond[2][0]) / 100);
    }
    expect(mean(misses)).toBeLessThan(0.04);
  });
});

test('a tail goes beyond the data, follows the spread, and agrees with the chances and the mean', async () => {
  const { table } = drawTruth('rain', 2000, 4);
  const result = await fitOn(table, 'a,b');
  const rows = { a: [-1, 2], b: [0, 0] };
  const record = Math.max(...table.y);
  const [[, dry], [, wet]] = await forecast(result, rows, { quantiles: [0.5], above: 1.5 * record });
  expect(dry).toBeGreaterThan(0);
  expect(wet).toBeGreaterThan(10 * dry);

  for (const level of [0.9, 0.999, 0.99999]) {
    const [, [quantile]] = await forecast(result, rows, { quantiles: [level] });
    const [, [, chance]] = await forecast(result, rows, { quantiles: [0.5], above: quantile });
    expect(Math.abs(chance / (1 - level) - 1)).toBeLessThan(0.12);
  }
  const [, [, average, ...draws]] = await forecast(result, rows, { quantiles: [0.5], mean: true, draws: 1000 });
  expect(Math.abs(mean(draws) / average - 1)).toBeLessThan(0.1);
});
