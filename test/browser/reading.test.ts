// What a reader takes from a report must be true, and legible.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { experiment, fit, report, select, study } from 'forestep';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { launchBrowser, watchedPage } from '../support/browser.js';
import { forecastTable, simpleTable, tableOf } from '../support/data.js';
import { scratch } from '../support/files.js';
import { cli } from '../support/processes.js';
import { findIllegible, readRows } from './legibility.js';

let browser = null;
beforeAll(async () => {
  browser = await launchBrowser();
});
afterAll(() => browser.close());

const QUICK = { trees: 10, finalTrees: 20, threads: 1 };

async function open(result, hash = '') {
  const file = scratch('report.html');
  writeFileSync(file, await report(result));
  const url = pathToFileURL(file).href;
  const watched = await watchedPage(browser, url);
  await watched.page.goto(url + hash);
  return watched;
}

const labelsOf = (page, title) => page.getByRole('img', { name: title }).first().locator('text').allTextContents();

test('no false find draws no bar', async () => {
  const result = await experiment({ models: 0, rho: 0, rows: 50, repeats: 1, trees: 5, methods: 'paper', threads: 1 });
  const { page } = await open({ ...result, cells: result.cells.map((cell) => ({ ...cell, noise: cell.signal })) });
  const bars = page.locator('figure svg g:not(.legend) > rect');
  expect(new Set(await bars.evaluateAll((all) => all.map((bar) => bar.getBBox().height)))).toEqual(new Set([0]));
  expect(await labelsOf(page, 'Model 0')).toContain('1.0');
});

test('long, Japanese and nearly equal names and values stay whole and apart, as do millions', async () => {
  const names = ['mean', 'spread'].flatMap((kind) => [
    `ecmwf_ifs_ensemble_forecast_${kind}_of_the_temperature_at_two_metres_above_the_ground`,
    `東京管区気象台の前日の最高気温と湿度の観測値の${kind}`,
  ]);
  const data = tableOf(200, (random) => {
    const values = [...names, 'pressure'].map(() => random.normal());
    const y = 2e7 + 1e6 * values.reduce((total, value) => total + value, random.normal() / 5);
    return { ...Object.fromEntries(names.map((name, at) => [name, values[at]])), pressure: 1013 + values[4] / 5, y };
  });
  const { page } = await open(await select(data, { target: 'y', ...QUICK }));
  expect(await findIllegible(page)).toEqual([]);
  const cut = (await labelsOf(page, 'Risk by step')).filter((label) => label.includes('…')).join();
  expect(cut).toMatch(/mean_of/);
  expect(cut).toMatch(/spread_of/);
  expect(await page.locator('main').textContent()).toMatch(/Risk is a score.*others are held at.*pressure at 101\d/s);
});

test('given variables are not said to have passed a test, and a pile is drawn as one', async () => {
  const rain = simpleTable(300, ({ y }) => ({ y: Math.max(0, y) }));
  for (const result of [
    await fit(rain, { target: 'y', variables: 'a', ...QUICK }),
    await select(rain, { target: 'y', minus: 'a', maxSteps: 1, within: 'off', alpha: 1e-6, ...QUICK }),
  ]) {
    const { page } = await open(result);
    expect(await page.locator('main').textContent()).not.toMatch(/passed the tests|--start/);
    expect((await readRows(page, 'Steps and their tests'))[1].join()).toContain('a,given');
    const labels = await labelsOf(page, 'Density as a');
    expect(labels).toContain('Chance of exactly 0');
    expect(labels.filter((label) => label.startsWith('−'))).toEqual([]);
  }
});

test('a runner-up is as far behind in one table as in the other', async () => {
  const data = simpleTable(200, ({ a, b }) => ({ b: a + b / 3 }));
  const result = await select(data, { target: 'y', ...QUICK });
  // Only results without a worth, as earlier releases stored them, have both tables.
  const { page } = await open({ ...result, worth: undefined });
  const [[, winner, rival, behind]] = await readRows(page, 'Runners-up');
  const { risks } = result.steps[0];
  expect(behind).toBe(`+${(100 * (risks[rival] / risks[winner] - 1)).toFixed(1)}%`);
  expect((await readRows(page, 'Steps and their tests'))[1]).toContain(`${rival} ${behind}`);
});

test('a pair has one row of gains, and the bands are not told apart by their shade', async () => {
  const data = simpleTable(400, ({ a, b, noise }) => ({ y: 3 * Math.sign(a * b) + noise }));
  const result = await select(data, { target: 'y', pairs: true, ...QUICK });
  expect(result.steps.find(({ accepted }) => accepted).pair).toEqual(['a', 'b']);
  const { page } = await open(result);
  const labels = await labelsOf(page, 'Which quantiles');
  expect(labels.filter((label) => /^[ab]/.test(label))).toEqual(['a+b']);
  expect(Math.min(...labels.slice(-7).map(Number))).toBeGreaterThan(20);
  expect(await page.locator('main').innerText()).not.toMatch(/\b(dark|light)/);
});

test('no report of a fit says that anything was selected', async () => {
  for (const by of [undefined, 'station']) {
    const { page } = await open(await fit(forecastTable(), { target: 'obs', variables: 'p1', by, ...QUICK }));
    expect((await page.locator('main').innerText()).replace(/To reproduce.*/s, '')).not.toMatch(/select|exhausted/i);
  }
});

test("a study's verdicts are those of its differences, in each group and at each lead time", async () => {
  const data = forecastTable({ leads: [24, 48] });
  const options = { target: 'obs', minus: 't_mean', members: 't.*', time: 'date', by: 'station,lead', folds: 2 };
  const result = await study(data, { ...options, methods: 'ngr,none,ensemble', threads: 1 });
  const leads = result.margins.filter(({ column }) => column === 'lead');
  const alone = await study(
    Object.fromEntries(
      Object.entries(data).map(([name, cells]) => [name, cells.filter((_, row) => data.lead[row] === 48)]),
    ),
    { ...options, by: 'station', methods: 'ngr,none,ensemble', threads: 1 },
  );
  expect(leads[1].differences).toEqual(alone.differences);

  // In one group the interval is made to hold zero.
  result.groups[2].differences[0].high = 0.01;
  const { page, problems } = await open(result);
  const expected = ({ summary, differences }) => [
    'ngr',
    differences[0].high < 0 ? 'yes' : 'no, level with none',
    `${(100 * summary.ngr.intervals[1].coverage).toFixed(1)}%`,
  ];
  expect((await readRows(page, 'Groups')).map((row) => row.slice(1, 4))).toEqual(result.groups.map(expected));
  expect((await readRows(page, 'By lead')).map((row) => row.slice(1, 4))).toEqual(leads.map(expected));
  expect(await page.locator('main').textContent()).toContain('ngr is non-homogeneous Gaussian regression');
  await page.getByRole('link', { name: 'station 02014, lead 24' }).click();
  await page.locator('#group').getByText('The lead of ngr over none could be chance').waitFor();
  expect(problems).toEqual([]);

  expect(await page.getByText('counts every tie').count()).toBe(0);

  // An earlier release stored no margins, and counted ties as covered.
  result.summary.none.intervals[1].coverage += 0.1;
  const { page: earlier } = await open({ ...result, margins: undefined });
  expect(await earlier.getByText('counts every tie').count()).toBe(1);
  expect((await readRows(earlier, 'By lead')).map((row) => row[3])).toEqual(leads.map((lead) => expected(lead)[2]));
});

describe('one station among many', () => {
  let [folder, real] = ['', null];
  beforeAll(async () => {
    folder = scratch('run');
    real = await select(forecastTable(), {
      target: 'obs',
      minus: 't.1',
      candidates: 'p1,p2',
      by: 'station',
      out: folder,
      ...QUICK,
    });
  });
  const repeated = (count, makeKey) => ({
    ...real,
    groups: Array.from({ length: count }, (_, index) => ({ ...real.groups[index % 2], key: makeKey(index) })),
  });

  test('of 2,000, the unusual one is named, and any can be found, sorted and opened', async () => {
    const many = repeated(2000, (index) => ({ station: String(index >> 2), lead: String(24 * (1 + (index % 4))) }));
    const { result } = many.groups[1234];
    many.groups[1234].result = { ...result, risk: 3 * result.risk, baselineRisk: 3 * result.baselineRisk };
    many.groups[7] = { key: many.groups[7].key, error: 'It has no rows.' };
    const { page, problems } = await open(many, '#group-7');
    await page.locator('#group').getByText('It has no rows.').waitFor();
    expect(await page.locator('.answer').first().textContent()).toMatch(
      /p1 \(100%\).*1 group is unusual: station 308 \/ lead 72/,
    );
    expect(await readRows(page, 'Groups')).toHaveLength(50);

    const byRisk = page.getByRole('button', { name: 'Risk', exact: false }).first();
    await byRisk.click();
    await byRisk.click();
    expect((await readRows(page, 'Groups'))[0][0]).toBe('station 308, lead 72');
    await page.getByLabel('Search: Groups').fill('station 49');
    expect(await readRows(page, 'Groups')).toHaveLength(4);
    await page.getByLabel('Search: Groups').fill('499 96');
    await page.getByRole('link', { name: 'station 499, lead 96' }).click();
    await page.getByRole('heading', { name: 'station 499, lead 96' }).waitFor();
    const titles = (await page.locator('#group figcaption strong').allTextContents()).join();
    expect(titles).toMatch(/Risk by step.*Which quantiles.*Quantiles as p1.*Density as p1.*PIT/);
    expect(problems).toEqual([]);
  });

  test('groups without a variable, and variables that were only kept for skill, are counted apart', async () => {
    const many = repeated(10, (index) => ({ station: `s${index}` }));
    const change = (index, make) => Object.assign(many.groups[index], { result: make(many.groups[index].result) });
    for (const index of [0, 1, 2]) change(index, (own) => ({ ...own, selected: [], risk: own.baselineRisk }));
    const steps = ([first, ...rest]) => [{ ...first, keptForSkill: true }, ...rest];
    for (const index of [3, 4]) change(index, (own) => ({ ...own, keptForSkill: ['p1'], steps: steps(own.steps) }));
    const { page } = await open(many);
    expect(await page.locator('.answer').first().textContent()).toMatch(
      /^7 of 10 groups have variables.* In 3 groups no variable was found.*p1 \(70%; kept only for skill in 20%\)/,
    );
    expect(await labelsOf(page, 'How often each')).toEqual(
      expect.arrayContaining(['passed the tests', 'kept for skill']),
    );
  });

  test('after Back, the list is that of the search in the box', async () => {
    const { page } = await open(repeated(20, (index) => ({ station: index === 7 ? 'Zürich' : `s${index}` })));
    await page.getByLabel('Search: Groups').fill('zürich');
    await page.goto('about:blank');
    await page.goBack();
    await page.getByText('1 row found among 20').waitFor();
    expect(await page.getByLabel('Search: Groups').inputValue()).toBe('zürich');
  });

  test('64 names do not run together', async () => {
    const { page } = await open(
      repeated(64, (index) => ({ station: `${index % 2 ? '東京都千代田区' : 'List auf Sylt'} ${index}` })),
    );
    expect(await labelsOf(page, 'selected, by station')).toContain('東京都千代田区 63');
    expect(await findIllegible(page)).toEqual([]);
  });

  test('report --group writes the whole report of one, beside that of all', async () => {
    const all = readFileSync(join(folder, 'report.html'), 'utf8');
    expect((await cli(['report', folder, '--group', '2014'])).code).toBe(0);
    expect(readFileSync(join(folder, 'report.html'), 'utf8')).toBe(all);
    const own = readFileSync(join(folder, 'report-2014.html'), 'utf8');
    expect(own).toBe(await report(folder, { group: '02014' }));
    expect(own).toMatch(/station 02014<\/h1>.*Made from 180 rows.*Quantiles as p1/s);
    expect(await cli(['report', folder, '--group', '../7'])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('has no group ../7. Name a group, as in --group 00983'),
    });
    await expect(report(real.groups[0].result, { group: '7' })).rejects.toThrow('this result has no groups');
  });
});
