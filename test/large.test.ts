import { estimate, predict, risk, select, simulate } from 'forestep';
import { expect, test } from 'vitest';
import { simpleTable } from './support/data.js';

test('the caps switch on only for large tables, never under the paper preset, and the result says so', async () => {
  const settingsOf = async (rows, preset) =>
    (await select(simpleTable(rows), { target: 'y', candidates: 'a', trees: 3, shadows: 0, preset })).settings;
  expect(await settingsOf(50_000, 'default')).toMatchObject({ maxSample: 10_000, scoreRows: 20_000 });
  for (const settings of [await settingsOf(2000, 'default'), await settingsOf(50_000, 'paper')]) {
    expect([settings.maxSample, settings.scoreRows]).toEqual([undefined, undefined]);
  }
});

test('capped forests give nearly the uncapped risk, and calibrated quantiles', async () => {
  const data = simulate({ model: 2, rows: 30_000, columns: 11 });
  const options = { target: 'y', trees: 100 };
  const caps = { maxSample: 4000, scoreRows: 20_000 };
  const [whole, capped] = await Promise.all(
    [{}, caps].map((more) => risk(data, { ...options, variables: 'X1,X6,X11', ...more })),
  );
  expect(capped.risk / whole.risk).toBeCloseTo(1, 1);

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
    /would need about .* GB.*--max-sample and --score-rows/,
  );
});

test('a dry run counts the fits that the run then makes', async () => {
  const [data, options] = [simulate({ rows: 300, columns: 14 }), { target: 'y', trees: 50, maxSteps: 1 }];
  const totals = new Map();
  await select(data, {
    ...options,
    onProgress: ({ stage, total }) => stage.startsWith('step') && totals.set(stage, total),
  });
  const { steps } = await estimate(data, options);
  expect(steps.map(({ fits }) => fits)).toEqual([...totals.values()]);
  expect(steps.every(({ seconds }) => seconds > 0)).toBe(true);
});
