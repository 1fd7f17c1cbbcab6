// A target of two labels.
import { mean, range } from '@forestep/core';
import { effect, fit, predict, score, select, study } from 'forestep';
import { expect, test } from 'vitest';
import { simpleTable } from './support/data.js';
import { csvFile, scratch } from './support/files.js';
import { cli } from './support/processes.js';

const chanceAt = (a) => 1 / (1 + Math.exp(1.5 - 2 * a));
const tableWith = ([event, other], rows = 1000, seed = 1) =>
  simpleTable(rows, ({ a }, random) => ({ y: random.below(1e6) < 1e6 * chanceAt(a) ? event : other }), seed);
const NEW = { a: range(81).map((at) => at / 20 - 2) };

test.each([
  [['yes', 'no'], 'yes'],
  [['FALSE', 'TRUE'], 'TRUE'],
  [['frost', 'mild'], 'frost'],
])('of %j the event is %s, and each label gets its chance', async (labels, event) => {
  const { selected, model, ...result } = await select(csvFile(tableWith(labels)), { target: 'y' });
  const { columns } = await predict(model, NEW);
  expect([selected, result.labels.event, Object.keys(columns)[0]]).toEqual([['a'], event, event]);
  const [ofEvent, ofOther] = labels.map((label) => columns[label]);
  expect(mean(NEW.a.map((a, row) => Math.abs(ofEvent[row] - chanceAt(a))))).toBeLessThan(0.04);
  for (const row of NEW.a.keys()) expect(ofEvent[row] + ofOther[row]).toBeCloseTo(1, 9);
});

test('score gives the Brier score, the log loss and the AUC of those chances', async () => {
  const { model } = await select(tableWith(['yes', 'no']), { target: 'y' });
  const fresh = tableWith(['yes', 'no'], 500, 2);
  const chances = [...(await predict(model, fresh)).columns.yes];
  const [ofEvents, ofOthers] = ['yes', 'no'].map((label) => chances.filter((_, row) => fresh.y[row] === label));
  const given = [...ofEvents, ...ofOthers.map((chance) => 1 - chance)];
  const scores = await score(model, fresh);
  expect(scores.crps).toBeCloseTo(mean(given.map((chance) => (1 - chance) ** 2)), 6);
  expect(scores.logLoss).toBeCloseTo(-mean(given.map(Math.log)), 6);
  expect(scores.auc).toBeCloseTo(mean(ofEvents.flatMap((a) => ofOthers.map((b) => (1 + Math.sign(a - b)) / 2))), 6);
  // Another spelling of yes and no, and a month in which nothing happened.
  expect((await score(model, tableWith([true, false], 500, 2))).crps).toBe(scores.crps);
  expect((await score(model, tableWith(['no', 'no'], 50))).auc).toBeUndefined();
  await expect(score(model, tableWith(['yes', 'maybe']))).rejects.toThrow(
    /"maybe" in row \d+, and the model knows only/,
  );
});

test('a refit keeps the event, even where it has become the commoner label', async () => {
  const { model } = await select(tableWith(['frost', 'mild']), { target: 'y' });
  const refitted = await fit(tableWith(['mild', 'frost']), { like: model });
  expect(refitted.labels).toEqual({ event: 'frost', other: 'mild' });
  expect((await predict(refitted.model, NEW)).columns.frost[0]).toBeGreaterThan(0.9);
  const { chances } = await effect(model, { variable: 'a' });
  expect(chances.at(-1) - chances[0]).toBeGreaterThan(0.7);
});

test('the command prints chances and scores, for each group too', async () => {
  const data = tableWith(['yes', 'no']);
  const [file, out] = [csvFile({ ...data, site: data.a.map((_, row) => `s${row % 2}`) }), scratch('run')];
  await cli(['select', file, '--target', 'y', '--by', 'site', '--out', out]);
  expect((await cli(['predict', out, file, '--keep', 'site'])).stdout).toMatch(/^site,yes,no\ns0,[\d.e-]+,[\d.e-]+\n/);
  expect((await cli(['score', out, file])).stdout).toMatch(/Brier score.*log loss.*AUC/s);
  expect(await cli(['predict', out, file, '--quantiles', '0.5'])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('whose forecast is the chance of "yes"'),
  });
});

test('a study scores them by the Brier score', async () => {
  const data = tableWith(['yes', 'no'], 600);
  const { summary } = await study(data, { target: 'y', methods: 'selected,none', trees: 30 });
  const share = mean(data.y.map((label) => Number(label === 'yes')));
  expect(summary.none.crps).toBeCloseTo(share * (1 - share), 2);
  expect(Math.abs(summary.selected.crps - mean(data.a.map((a) => chanceAt(a) * (1 - chanceAt(a)))))).toBeLessThan(0.02);
});

test.each([
  [
    (row) => ['red', 'green', 'blue'][row % 3],
    {},
    /numbers or two labels, but it has 3 labels: "blue", "green" and "red"/,
  ],
  [() => 'no', {}, /"no" in every row/],
  [(row) => ['yes', 'no'][row % 2], { minus: 'a' }, /holds two labels/],
])('refuses what is no event: %#', (label, options, message) =>
  expect(
    select(
      simpleTable(100, (_, __, row) => ({ y: label(row) })),
      { target: 'y', ...options },
    ),
  ).rejects.toThrow(message),
);
