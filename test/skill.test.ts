// What the default does that honest forests did not, each on a case whose answer is known.
import { mean, range } from '@forestep/core';
import { predict, report, select, study } from 'forestep';
import { expect, test } from 'vitest';
import { isoDay, simpleTable, tableOf } from './support/data.js';
import { csvFile } from './support/files.js';
import { cli } from './support/processes.js';

/** One strong variable, twelve that are each too weak for the tests, and five of noise. */
const weakTable = (rows, seed) =>
  tableOf(
    rows,
    (random) => {
      const x = range(18).map(() => random.normal());
      const y = 3 * x[0] + 1.6 * mean(x.slice(1, 13)) + random.normal();
      return { ...Object.fromEntries(x.map((value, index) => [`x${index}`, value])), y };
    },
    seed,
  );

async function medianError({ model }, fresh) {
  const medians = (await predict(model, fresh)).columns['q0.5'];
  return mean(fresh.y.map((y, row) => Math.abs(y - medians[row])));
}

test('a weak variable is seen behind a strong one', async () => {
  const data = simpleTable(600, ({ a, b, noise }) => ({ y: 50 * a + b + noise }));
  expect(await select(data, { target: 'y' })).toMatchObject({ selected: ['a', 'b'], keptForSkill: [] });
});

test('weak variables are kept for skill, are marked everywhere, and pay off on fresh rows', async () => {
  const [data, fresh] = [weakTable(600, 1), weakTable(4000, 2)];
  const [usual, strict] = await Promise.all(
    [{}, { within: 'off' }].map((more) => select(data, { target: 'y', ...more })),
  );
  expect(usual.selected.slice(0, strict.selected.length)).toEqual(strict.selected);
  expect([usual.keptForSkill.length > 0, strict.keptForSkill]).toEqual([true, []]);
  expect(usual.risk).toBeLessThanOrEqual(1.01 * usual.fullRisk);
  expect(strict.risk).toBeGreaterThan(1.01 * strict.fullRisk);
  expect(await medianError(usual, fresh)).toBeLessThan(await medianError(strict, fresh));

  const { stdout } = await cli(['select', csvFile(data), '--target', 'y']);
  expect(stdout.match(/ for skill$/gm)).toHaveLength(usual.keptForSkill.length);
  expect(await report(usual)).toMatch(/The best set that was found of each size.*kept for skill/s);
});

test('a response of 0 or 1 that is noise selects nothing', async () => {
  for (const seed of range(5)) {
    const data = simpleTable(600, (_, random) => ({ y: Number(random.uniform() < 0.3) }), seed);
    expect((await select(data, { target: 'y', seed })).selected).toEqual([]);
  }
});

test('a wild input is announced, and its forecast is held', async () => {
  const { model } = await select(simpleTable(), { target: 'y' });
  const { columns, warnings } = await predict(model, { a: [1, 1e6] });
  expect(warnings).toEqual([expect.stringMatching(/"a" has 1 value far outside its training range/)]);
  expect(columns['q0.5'][1]).toBeLessThan(40);
});

test('--within is refused where it cannot act, or makes no sense', async () => {
  for (const options of [{ within: 0.02, preset: 'paper' }, { within: 5 }, { within: 'some' }])
    await expect(select(simpleTable(), { target: 'y', ...options })).rejects.toThrow(/`within`/);
});

test('groups that are too small to select anything are told to pool', async () => {
  const data = simpleTable(300, ({ a, noise }, _, row) => ({ site: `s${row % 10}`, y: a / 4 + noise }));
  expect((await select(data, { target: 'y', by: 'site' })).warnings.join()).toMatch(/pool/i);
});

test("a study's full and selected follow a line better than its honest forest", async () => {
  const data = simpleTable(400, ({ a, b, noise }, _, row) => ({ day: isoDay(row), y: 5 * a + 5 * b + noise }));
  const { summary } = await study(data, { target: 'y', time: 'day', folds: 3, methods: 'selected,full,forest' });
  expect([summary.selected.variables, summary.full.variables]).toEqual([2, 3]);
  expect(Math.max(summary.selected.crps, summary.full.crps)).toBeLessThan(0.7 * summary.forest.crps);
});
