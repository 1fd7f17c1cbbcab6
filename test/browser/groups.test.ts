// The dashboard's groups can be found, counted and fetched, on a phone too.
import { readFileSync } from 'node:fs';
import { predict, result, status, submit, submitStudy } from 'forestep';
import { expect, test } from 'vitest';
import { seriousFindings } from '../support/browser.js';
import { dashboardOf, withCluster } from '../support/cluster.js';
import { forecastTable, simpleTable } from '../support/data.js';
import { until } from '../support/processes.js';
import { findBadLabels, findIllegible, readRows } from './legibility.js';
import { STATIONS, sees, useBrowser, visit } from './visiting.js';

const newContext = useBrowser();
const BY_LEAD = { ...STATIONS, by: 'station,lead' };
const namesOn = async (page) => (await readRows(page, 'Groups')).map(([name]) => name);

/** The `unfit` stations have no observations. */
function tableWith(stations, unfit = [], leads = [24, 48]) {
  const data = forecastTable({ stations: [...stations, ...unfit], leads, days: 30 });
  return { ...data, obs: data.obs.map((value, row) => (unfit.includes(data.station[row]) ? null : value)) };
}

test('a search finds the same groups before the end and after it, and Back keeps it true', () =>
  withCluster(['head'], async (cluster) => {
    const [redis, origin] = [cluster.url, await dashboardOf(cluster)];
    const id = await submit(tableWith(['3', '13', 'Zürich']), { ...BY_LEAD, redis });
    const page = await visit(await newContext(), `${origin}/runs/${id}`);
    const box = page.locator('input[name=group]');
    async function expectFound(query, rows, columns) {
      await box.fill(query);
      const shown = async () => [await namesOn(page), await page.getByRole('columnheader').allTextContents()];
      await expect.poll(shown, { timeout: 30_000 }).toEqual([rows, ['Group', ...columns]]);
    }
    await expectFound('station 3, lead 24', ['station 3'], ['lead 24']);
    await expectFound('lead 24', ['station 13', 'station 3', 'station Zürich'], ['lead 24']);
    await expectFound('lead 48, station 3', ['station 3'], ['lead 48']);
    await expectFound('zürich', ['station Zürich'], ['lead 24', 'lead 48']);

    cluster.add('worker');
    await sees(page, '2 rows found among 6');
    expect(await page.evaluate('document.activeElement.value')).toBe('zürich');
    await page.getByRole('link', { name: 'station Zürich, lead 48' }).click();
    await page.getByRole('heading', { name: 'station Zürich, lead 48' }).waitFor();
    await page.goBack();
    await sees(page, '2 rows found among 6');
    expect(await box.inputValue()).toBe('zürich');
  }));

test('unfit groups are counted and found everywhere, and are listed at the top', () =>
  withCluster(['head'], async (cluster) => {
    const [redis, origin] = [cluster.url, await dashboardOf(cluster)];
    const unfit = Array.from({ length: 15 }, (_, at) => `dry${at}`);
    const id = await submit(tableWith(['a'], unfit), { ...BY_LEAD, redis });
    const study = await submitStudy(tableWith(['a'], ['dry'], [24]), { ...STATIONS, methods: 'none', folds: 2, redis });
    const sound = await submit(tableWith(['a']), { ...BY_LEAD, seed: 7, redis });
    const context = await newContext();
    const page = await visit(context, `${origin}/runs/${id}?group=failed`);
    await sees(page, '0 of 32 groups done, 30 failed');
    expect(await namesOn(page)).toHaveLength(15);
    await page.getByText('27 more').click();

    cluster.add('worker');
    for (const own of [id, study, sound]) await result(own, { redis });
    await sees(page, '2 of 32 groups done, 30 failed');
    await sees(page, '30 rows found among 32');
    await sees(page, '2 of 32 groups have variables');
    await sees(page, '30 groups have failed');
    expect(await page.locator('#failures a:visible').count()).toBe(30);
    expect(await page.locator('#failures').evaluate(({ offsetTop }) => offsetTop)).toBeLessThan(500);
    expect([await findIllegible(page), await seriousFindings(page)]).toEqual([[], []]);

    await page.goto(`${origin}/runs/${study}?group=failed`);
    expect(await namesOn(page)).toEqual(['station dry']);
    await page.goto(`${origin}/search?q=failed`);
    expect((await readRows(page, 'Runs found')).map((row) => row.slice(0, 2))).toEqual([
      [study, expect.stringMatching(/^done: 2 of \d folds done, \d failed$/)],
      [id, 'done: 2 of 32 groups done, 30 failed'],
    ]);
    expect(await status(id, { redis })).toMatchObject({ runs: { total: 2, done: 2, failed: 0 }, unfit: 30 });
    const listed = (await cluster.cli(['runs'])).stdout.replace(/\s+/g, ' ');
    expect(listed).toMatch(/--seed 7.*--folds 2.*2 of 32 groups done, 30 failed/);
  }));

test("a finished group's page has its own files, and no button that removes the others", () =>
  withCluster(['head', 'worker'], async (cluster) => {
    const [redis, origin] = [cluster.url, await dashboardOf(cluster)];
    const data = tableWith(['a', 'b'], ['dry'], [24]);
    const id = await submit(data, { ...STATIONS, redis });
    const study = await submitStudy(data, { ...STATIONS, methods: 'none', folds: 2, redis });
    const [whole, scores] = [await result(id, { redis }), await result(study, { redis })];
    const page = await visit(await newContext(), `${origin}/runs/${id}/1`);
    expect(await page.getByRole('navigation', { name: 'Actions' }).getByRole('button').count()).toBe(0);
    async function save(name) {
      const [download] = await Promise.all([page.waitForEvent('download'), page.getByRole('link', { name }).click()]);
      expect(download.suggestedFilename()).toBe(name.replace('.', '-b.'));
      return download.path();
    }
    const readResult = async () => JSON.parse(readFileSync(await save('result.json'), 'utf8'));
    const { selected, risk } = whole.groups[1].result;
    expect(await readResult()).toMatchObject({ selected, risk });
    expect(readFileSync(await save('report.html'), 'utf8')).toMatch(/station b<\/h1>.*Made from 90 rows/s);
    const model = await save('model.forestep');
    const rowsOf = (station) =>
      Object.fromEntries(
        Object.entries(data).map(([name, cells]) => [name, cells.filter((_, row) => data.station[row] === station)]),
      );
    expect(await predict(model, rowsOf('b'))).toEqual(await predict(whole.model, rowsOf('b')));
    await expect(predict(model, rowsOf('a'))).rejects.toThrow('station');

    await page.goto(`${origin}/runs/${study}/groups/1`);
    expect((await readResult()).summary).toEqual(scores.groups[1].summary);
    const answers = await Promise.all(
      [2, 3].map((group) => fetch(`${origin}/api/runs/${id}/groups/${group}/result.json`)),
    );
    expect(answers.map((answer) => answer.status)).toEqual([409, 404]);
  }));

test('on a phone nothing of the overview is cut off, and at no length of history do its times touch', () =>
  withCluster(['selection', 'worker'], async (cluster) => {
    const [redis, origin] = [cluster.url, await dashboardOf(cluster)];
    const scheduler = cluster.add('scheduler');
    await result(await submit(simpleTable(100), { target: 'y', trees: 5, redis }), { redis });
    await scheduler.stop();
    await submitStudy(tableWith([...'abcdefghijklmno']), { ...BY_LEAD, methods: 'none', folds: 3, redis });
    const [beat] = (await cluster.redis.hvals('{forestep}:services')).filter((own) => own.includes('"worker"'));
    const far = { ...JSON.parse(beat), host: 'node-017.hpc.example.org', seen: Date.now() + 600_000, lately: 9 };
    await cluster.redis.hset('{forestep}:services', 'far', JSON.stringify(far));
    const page = await visit(await newContext(), origin);
    await sees(page, 'node-017');
    expect(await findIllegible(page)).toEqual([]);
    for (const text of ['0 of 90 folds done', '--trees 5']) expect(await page.getByText(text).isVisible()).toBe(true);

    for (const minutes of [0.2, 1, 3, 8, 17, 33, 59]) {
      const sample = (at) => ({
        time: Date.now() - 5000 * (12 * minutes - at),
        fits: at,
        pending: 1e3 * minutes,
        threads: 1,
        busy: 1,
      });
      const samples = Array.from({ length: Math.ceil(12 * minutes) }, (_, at) => JSON.stringify(sample(at)));
      const before = await page.locator('#history').innerHTML();
      await cluster.redis.multi().del('{forestep}:history').rpush('{forestep}:history', samples).exec();
      await until(async () => (await page.locator('#history').innerHTML()) !== before);
      expect(await page.evaluate(findBadLabels), `${minutes} minutes`).toEqual([]);
    }
  }));
