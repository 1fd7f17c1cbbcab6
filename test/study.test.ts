import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { experiment, select, study } from 'forestep';
import { expect, test } from 'vitest';
import { withCluster } from './support/cluster.js';
import { forecastTable, simpleTable } from './support/data.js';
import { csvFile, scratch } from './support/files.js';

const DATA = forecastTable();
const OPTIONS = {
  target: 'obs',
  minus: 't_mean',
  members: 't.*',
  time: 'date',
  by: 'station',
  trees: 30,
  shadows: 8,
  backForests: 1,
  backTrees: 30,
};
const ALL = 'selected,forest,ngr,backmse,none,ensemble';
const rowsWhere = (data, keep) =>
  Object.fromEntries(Object.entries(data).map(([name, cells]) => [name, cells.filter((_, row) => keep(row))]));
const csv = (folder, name) =>
  readFileSync(join(folder, name), 'utf8')
    .trim()
    .split('\n')
    .map((line) => line.split(','));

test('every method is scored on the same rows, the tables agree with the summary, and a study resumes', async () => {
  const out = scratch('study');
  const result = await study(DATA, { ...OPTIONS, methods: ALL, out });
  const { summary, rows, differences, frequencies } = result;
  expect([Object.keys(summary).join(), rows]).toEqual([ALL, 360]);
  for (const method of ['selected', 'forest', 'ngr', 'backmse']) expect(summary[method].skill).toBeGreaterThan(0.3);
  expect(differences.find(({ method, against }) => method === 'selected' && against === 'none').high).toBeLessThan(0);
  expect(frequencies[0]).toEqual({ method: 'selected', variable: 'p1', share: 1 });

  const [header, ...forecasts] = csv(out, 'forecasts.csv');
  const cell = (row, name) => Number(row[header.indexOf(name)]);
  for (const [method, { crps, intervals }] of Object.entries(summary)) {
    const own = forecasts.filter((row) => row.includes(method));
    expect(own.map((row) => cell(row, 'observed'))).toEqual(own.map((row) => DATA.obs[cell(row, 'row') - 1]));
    expect(own.reduce((total, row) => total + cell(row, 'crps'), 0) / 360).toBeCloseTo(crps, 9);
    const inside = own.filter((row) => {
      const [low, y, high, pit] = ['q0.1', 'observed', 'q0.9', 'pit'].map((name) => cell(row, name));
      return (y === low ? pit >= 0.1 : y > low) && (y === high ? pit < 0.9 : y < high);
    });
    expect(inside.length / 360).toBeCloseTo(intervals[1].coverage, 9);
  }
  const members = [1, 2, 3, 4, 5].map((member) => DATA[`t.${member}`][0]);
  const distance = (y) => members.reduce((total, value) => total + Math.abs(value - y), 0) / 5;
  expect(
    cell(
      forecasts.find((row) => row.includes('ensemble')),
      'crps',
    ),
  ).toBeCloseTo(distance(DATA.obs[0]) - members.reduce((total, value) => total + distance(value), 0) / 10, 8);

  const journal = readFileSync(join(out, 'journal.log'), 'utf8');
  expect(await study(DATA, { ...OPTIONS, methods: ALL, out })).toEqual(result);
  expect(readFileSync(join(out, 'journal.log'), 'utf8')).toBe(journal);
});

test("changing a held-out year's responses changes nothing that was selected or fitted for it", async () => {
  const forecastsOf = async (data) => {
    const out = scratch('study');
    const { groups } = await study(data, { ...OPTIONS, methods: ALL, field: 'p=p*', out });
    const quantiles = (year) =>
      csv(out, 'forecasts.csv')
        .filter((row) => row[1] === year)
        .map((row) => row.slice(8).join());
    return { used: groups.map(({ folds }) => folds[1].variables), held: quantiles('2016'), other: quantiles('2015') };
  };
  const before = await forecastsOf(DATA);
  const after = await forecastsOf({
    ...DATA,
    obs: DATA.obs.map((obs, row) => (DATA.date[row].startsWith('2016') ? 40 * DATA.p2[row] + row : obs)),
  });
  expect([after.used, after.held]).toEqual([before.used, before.held]);
  expect(after.other).not.toEqual(before.other);
});

test('a study, an experiment and every kind of selection are identical on the cluster', () =>
  withCluster(['scheduler', 'selection', 'worker'], async ({ url: redis }) => {
    const [here, there] = [scratch('here'), scratch('there')];
    const options = { ...OPTIONS, methods: ALL, field: 'p=p*', folds: 2 };
    await study(DATA, { ...options, out: here });
    await study(DATA, { ...options, out: there, redis });
    for (const name of readdirSync(there))
      expect(readFileSync(join(there, name), 'utf8')).toBe(readFileSync(join(here, name), 'utf8'));

    const grid = { models: [0, 1], rho: 0, rows: 100, repeats: 1, trees: 5, backForests: 1, backTrees: 10 };
    const local = await experiment(grid);
    expect(local.cells).toHaveLength(6);
    expect(await experiment({ ...grid, redis })).toEqual(local);

    const data = simpleTable(200, ({ a }, _, row) => ({ d: a * a, site: row % 20 }));
    for (const more of [
      { loss: 'squared', together: 'b,c', blockBy: 'site' },
      { loss: 'upper', stability: 2, pairs: true },
    ]) {
      const settings = { target: 'y', trees: 10, shadows: 4, ...more };
      expect(await select(data, { ...settings, redis })).toEqual(await select(data, settings));
    }
    await expect(select(data, { target: 'y', loss: () => 0, redis })).rejects.toThrow(/only on local threads/);
  }));

test('rows without a time, a lacking year, repeated rows and a hopeless group each get a message, and cost no other group', async () => {
  const all = forecastTable({ stations: ['gap', 'good', 'young'] });
  const data = rowsWhere(
    all,
    (row) =>
      !(all.station[row] === 'gap' && all.date[row] > '2017') &&
      !(all.station[row] === 'young' && all.date[row] < '2017'),
  );
  data.date[130] = null;
  data.date[132] = data.date[131];
  const { warnings, groups } = await study(csvFile({ ...data, date: data.date.map((date) => date ?? '') }), {
    ...OPTIONS,
    methods: 'none',
  });
  expect(warnings).toEqual([
    expect.stringMatching(/station gap: There are no rows in 2017/),
    expect.stringMatching(/station good: 1 row repeats an earlier row's "date"/),
    expect.stringMatching(/station good: 1 row without a time/),
  ]);
  expect(groups.map(({ rows, folds }) => folds[0].error ?? rows)).toEqual([
    120,
    179,
    expect.stringContaining('a single year'),
  ]);
});

test.each([
  [forecastTable({ years: 1 }), {}, /a single year, 2015/],
  [DATA, { members: 'wind.*' }, /`members`: .* no column that matches "wind\.\*"/],
  [DATA, { methods: 'ngrr' }, /Did you mean "ngr"/],
  [DATA, { methods: 'ensemble', members: undefined, minus: undefined }, /needs `members`/],
  [DATA, { time: 'p1' }, /`folds` year needs dates/],
  [DATA, { season: '13-01:02-01' }, /`season` must be/],
])('bad study %# is refused with its cause', async (data, options, message) => {
  await expect(study(data, { ...OPTIONS, ...options })).rejects.toThrow(message);
});
