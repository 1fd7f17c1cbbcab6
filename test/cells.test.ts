// Cells keep their meaning from training to the forecast.
import { cpSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { range, unwrap, wrap } from '@forestep/core';
import { fit, predict, score, select } from 'forestep';
import { describe, expect, test } from 'vitest';
import { isoDay, tableOf } from './support/data.js';
import { csvFile, fileWith, ROOT, scratch } from './support/files.js';
import { cli } from './support/processes.js';

const ONE = { threads: 1 };
const tenths = (value) => Math.round(10 * value) / 10;

/** Half of all values lie below the limit of 1, whatever the flow. */
const censored = csvFile(
  tableOf(300, (random, row) => ({ flow: random.uniform(), y: row % 2 ? '<1' : tenths(1 + 3 * random.uniform()) })),
);

test('values below a limit count in the chance of being below it', async () => {
  const { model, rows } = await fit(censored, { target: 'y', variables: 'flow', ...ONE });
  const { columns } = await predict(model, { flow: range(20).map((at) => at / 20) }, { below: 1 });
  expect(rows.used).toBe(300);
  expect(Math.abs(columns.below1.reduce((a, b) => a + b) / 20 - 0.5)).toBeLessThan(0.08);
});

test('a released model and its unfinished run go on reading their file as they did', async () => {
  const cwd = scratch('stored');
  cpSync(join(ROOT, 'test/stored/edition-2'), cwd, { recursive: true });
  const predictions = readFileSync(join(cwd, 'predictions.csv'), 'utf8');
  const predicted = async (model) => (await cli(['predict', model, 'data.csv', '--quantiles', 3], { cwd })).stdout;
  expect(predictions).toMatch(/^q0.25/);
  expect(await predicted('run/model.forestep')).toBe(predictions);

  rmSync(join(cwd, 'run/model.forestep'));
  const options = { target: 'y', start: 'store,rain', preset: 'honest', trees: 10, finalTrees: 10, shadows: 0, ...ONE };
  const [resumed, fresh] = await Promise.all(
    ['run', 'fresh'].map((out) => select(join(cwd, 'data.csv'), { ...options, out: join(cwd, out) })),
  );
  expect([resumed.rows.dropped > 0, fresh.rows.dropped]).toEqual([true, 0]);
  expect(await predicted('run')).toBe(predictions);
});

test('yes and no match 1 and 0, and a row of totals gets no forecast', async () => {
  const data = tableOf(120, (random, row) => ({
    promo: row % 2 ? 'True' : 'False',
    y: 10 * (row % 2) + random.normal(),
  }));
  const { model } = await fit(data, { target: 'y', variables: 'promo', ...ONE });
  const { columns, warnings } = await predict(model, fileWith('day,promo\n2024-05-01,1\n2024-05-02,no\nTotal,1\n'));
  expect([...columns['q0.5']].map((median) => Math.round(median / 10) + 0)).toEqual([1, 0]);
  expect(warnings).toEqual([expect.stringMatching(/footer on line 4/)]);
});

describe('directions', () => {
  /** The wind comes from `centre`, and is observed 10 degrees to the right of its members, give or take 8. */
  const winds = (rows, seed, centre = (random) => 360 * random.uniform()) =>
    tableOf(
      rows,
      (random, row) => {
        const truth = centre(random, row);
        const around = (spread, shift = 0) => wrap(Math.round(truth + shift + spread * random.normal()));
        return { site: 'ab'[row % 2], obs: around(8, 10), 'wd.1': around(3), 'wd.2': around(3), 'wd.3': around(3) };
      },
      seed,
    );
  const OPTIONS = { target: 'obs', members: 'wd.*', angles: 'obs,wd', ...ONE };
  const NORTH = { site: ['a'], 'wd.1': [347], 'wd.2': [350], 'wd.3': [353] };

  test('a candidate enters as one, and has no seam at north', async () => {
    const data = tableOf(400, (random) => {
      const dir = Math.round(360 * random.uniform());
      return { dir, other: random.normal(), y: 5 * Math.cos(dir / 57.3 - 0.5) + random.normal() };
    });
    const { selected, model } = await select(data, { target: 'y', angles: 'dir', ...ONE });
    expect(selected).toEqual(['dir']);
    const medians = (await predict(model, { dir: [0, 360, 'N', 210] })).columns['q0.5'];
    expect(new Set(medians.slice(0, 3)).size).toBe(1);
    expect([Math.abs(medians[0] - 4.4), Math.abs(medians[3] + 5)].every((miss) => miss < 1)).toBe(true);
    const again = await fit(data, { like: model, ...ONE });
    expect(Math.abs((await predict(again.model, { dir: [210] })).columns['q0.5'][0] + 5)).toBeLessThan(1);
    const plain = await fit(data, { target: 'y', variables: 'dir', ...ONE });
    expect(plain.warnings.join()).toMatch(/"dir" looks like a direction.*--angles dir/);
  });

  test('the error of a forecast is the short way round, and so are its answers and scores', async () => {
    const { model } = await fit(winds(400, 1), { ...OPTIONS, minus: 'wd_mean', variables: 'wd_sd' });
    const asked = { quantiles: [0.1, 0.5, 0.9], above: 270, below: 90, mean: true, draws: 20, scenarios: 'wd' };
    const { above270, below90, ...directions } = (await predict(model, NORTH, asked)).columns;
    for (const [value] of Object.values(directions))
      expect(value >= 0 && value < 360 && Math.abs(unwrap(value, 0)) < 40).toBe(true);
    expect([directions['q0.1'][0] > 340, directions['q0.9'][0] < 20]).toEqual([true, true]);
    expect(Math.abs(above270[0] - 0.5)).toBeLessThan(0.2);
    expect(above270[0] + below90[0]).toBeCloseTo(1, 4);
    // A normal error of 8.2 degrees has a CRPS of 4.6.
    expect((await score(model, winds(300, 2))).crps).toBeLessThan(5.5);
  });

  test('without a forecast, each group works around its own mean', async () => {
    const centre = (random, row) => 180 * (row % 2) + 25 * random.normal();
    const { model } = await fit(winds(600, 1, centre), { ...OPTIONS, variables: 'wd_mean', by: 'site' });
    expect(Math.abs(unwrap((await predict(model, NORTH)).columns['q0.5'][0], 0))).toBeLessThan(6);
    expect((await score(model, winds(300, 2, centre))).crps).toBeLessThan(6.5);
    await expect(fit(winds(50, 1), { ...OPTIONS, variables: 'wd_mean', bounds: [0, 360] })).rejects.toThrow(/no ends/);
  });
});

describe('the clock', () => {
  const stamp = (hours) => `${isoDay(Math.floor(hours / 24))}T${String(hours % 24).padStart(2, '0')}:00-05:00`;
  const load = tableOf(480, (random, row) => ({
    time: stamp(row),
    other: random.normal(),
    y: (row % 24 >= 8 && row % 24 < 18 ? 20 : 0) + random.normal(),
  }));

  test('a selection that misses it says so, and --calendar finds it', async () => {
    const options = { target: 'y', time: 'time', ...ONE };
    const missed = await select(load, options);
    expect(missed.warnings.join()).toMatch(/Nothing was selected.*the hour of the day\. Pass --time time --calendar/);
    const { selected, model, warnings } = await select(load, { ...options, calendar: true });
    expect([selected, warnings]).toEqual([['hour_of_day'], []]);
    const { columns } = await predict(model, { time: [stamp(1209), stamp(1219), '2016-01-05T21:00Z'] });
    expect([...columns['q0.5']].map((median) => Math.round(median / 20) + 0)).toEqual([1, 0, 1]);
  });

  test('noise does not follow it', async () => {
    const { selected, warnings } = await select(load, { target: 'other', time: 'time', ...ONE });
    expect([selected, warnings]).toEqual([[], []]);
  });
});
