import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { range, sum } from '@forestep/core';
import { estimate, predict, risk, select, simulate } from 'forestep';
import { expect, test } from 'vitest';
import { simpleTable } from './support/data.js';
import { scratch } from './support/files.js';

test('the caps switch on only for large tables, never under the paper preset, and the result says so', async () => {
  const settingsOf = async (rows, preset) =>
    (await select(simpleTable(rows), { target: 'y', candidates: 'a', trees: 3, shadows: 0, preset })).settings;
  expect(await settingsOf(21_000, 'default')).toMatchObject({ maxSample: 10_000, scoreRows: 20_000 });
  for (const settings of [await settingsOf(2000, 'default'), await settingsOf(21_000, 'paper')]) {
    expect([settings.maxSample, settings.scoreRows]).toEqual([undefined, undefined]);
  }
});

test('capped forests give nearly the uncapped risk, and calibrated quantiles', async () => {
  const data = simulate({ model: 2, rows: 30_000, columns: 11 });
  const options = { target: 'y', trees: 100 };
  const caps = { maxSample: 4000, scoreRows: 20_000 };
  const [whole, capped] = await Promise.all(
    [{ maxSample: 'all', scoreRows: 'all' }, caps].map((more) =>
      risk(data, { ...options, variables: 'X1,X6,X11', ...more }),
    ),
  );
  expect([whole.scoredRows, capped.scoredRows]).toEqual([30_000, 20_000]);
  expect(Math.abs(capped.risk / whole.risk - 1)).toBeLessThan(0.02);

  const { model } = await select(data, { ...options, ...caps, start: 'X1,X6,X11', candidates: 'X1', nodeSize: 20 });
  const fresh = simulate({ model: 2, rows: 5000, columns: 11, seed: 2 });
  const { columns } = await predict(model, fresh);
  expect(fresh.y.filter((y, row) => y >= columns['q0.1'][row] && y <= columns['q0.9'][row]).length / 5000).toBeCloseTo(
    0.8,
    1,
  );
});

test('work that cannot fit in memory is refused at the start, with the options that help', async () => {
  await expect(select(simpleTable(30_000), { target: 'y', preset: 'paper', trees: 100_000 })).rejects.toThrow(
    /would need about .* GB.*`maxSample` and `scoreRows`/,
  );
});

test('a dry run counts the fits that honest forests then make', async () => {
  const [data, options] = [
    simulate({ rows: 1000, columns: 14 }),
    { target: 'y', preset: 'honest', trees: 50, maxSteps: 1 },
  ];
  const totals = new Map();
  await select(data, { ...options, onProgress: ({ stage, total }) => totals.set(stage, total) });
  const { steps } = await estimate(data, options);
  expect(steps.map(({ fits }) => fits)).toEqual([totals.get('step 1'), totals.get('step 2')]);
  expect(steps.every(({ seconds }) => seconds > 0)).toBe(true);
});

// How many candidates come near the best, and which swaps succeed, depends on the data.
test("a dry run foresees the default's tasks to within a factor of two", async () => {
  const [data, out] = [simulate({ rows: 1000, columns: 14 }), scratch('run')];
  const { frontier } = await select(data, { target: 'y', out });
  const done = readFileSync(join(out, 'journal.log'), 'utf8').trim().split('\n').length - 1;
  const { steps } = await estimate(data, { target: 'y' });
  const foreseen = sum(steps.slice(0, frontier.length - 1).map(({ fits }) => fits));
  expect(Math.abs(Math.log2(foreseen / done))).toBeLessThan(1);
  expect(steps.every(({ seconds }) => seconds > 0)).toBe(true);
});

test('a huge table is learned from whole, and gives calibrated forecasts on any number of threads', async () => {
  const data = { ...simulate({ model: 1, rows: 320_000, columns: 11 }), t: Float64Array.from(range(320_000)) };
  const options = { target: 'y', time: 't', start: 'X1,X6,X11', candidates: 'X1', trees: 20 };
  const { rows, model } = await select(data, { ...options, maxSample: 2000, scoreRows: 2000 });
  expect(rows).toEqual({ used: 320_000, dropped: 0 });

  const fresh = simulate({ model: 1, rows: 20_000, columns: 11, seed: 2 });
  const [one, three] = await Promise.all([1, 3].map((threads) => predict(model, fresh, { threads, above: 0 })));
  expect(three).toEqual(one);
  const isInside = (y, row) => y >= one.columns['q0.1'][row] && y <= one.columns['q0.9'][row];
  expect(Math.abs(fresh.y.filter(isInside).length / 20_000 - 0.8)).toBeLessThan(0.02);
});
