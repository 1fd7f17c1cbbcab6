import { readFileSync } from 'node:fs';
import { get } from 'node:http';
import { KERNEL_VERSION } from '@forestep/forest';
import { predict, result, runs, select, submit, submitStudy } from 'forestep';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { HOSTILE, launchBrowser, seriousFindings, watchedPage } from '../support/browser.js';
import { dashboardOf, sabotaged, withCluster } from '../support/cluster.js';
import { forecastTable, simpleTable } from '../support/data.js';
import { until } from '../support/processes.js';

let browser = null;
beforeAll(async () => {
  browser = await launchBrowser();
});
afterAll(() => browser.close());

const TOKEN = 'a-token-of-sufficient-length';
const { a, y, ...rest } = simpleTable(150);
const DATA = { ...rest, [HOSTILE]: a, [`y${HOSTILE}`]: y };
const OPTIONS = { target: `y${HOSTILE}`, trees: 20, within: 'off' };

test('a run appears, fails, is retried, advances and finishes without a reload; trouble shows; cancel works', () =>
  withCluster(['scheduler', 'selection'], async (cluster) => {
    const { url: redis } = cluster;
    const origin = await dashboardOf(cluster, [], { FORESTEP_TOKEN: TOKEN });
    const { page, problems } = await watchedPage(browser, origin);
    const sees = (text) => page.getByText(text).first().waitFor({ timeout: 60_000 });
    await page.goto(origin);
    await page.getByLabel('Token').fill(TOKEN);
    await page.getByRole('button').click();
    await sees('There is no worker');
    expect(problems.splice(0)).toEqual([expect.stringContaining('401')]);

    // With no worker there, the run is given to one thread whole. Once that has failed, it goes a round at a time.
    const id = await submit(DATA, { ...OPTIONS, redis });
    await sees(/step 1: 0 of \d+ fits/);
    const broken = cluster.add('worker', [], sabotaged('throw', HOSTILE));
    await sees(`The fit of ${HOSTILE} in step 1 failed`);
    await broken.stop();
    await sees('gone');
    expect(await seriousFindings(page)).toEqual([]);

    await page.getByRole('link', { name: id }).click();
    await sees('sabotage');
    await page.getByRole('button', { name: 'Retry' }).click();
    // A step is over sooner than the page looks again, so this worker holds the run in its second.
    const { steps } = await select(DATA, OPTIONS);
    const stuck = cluster.add('worker', ['--drain', 1], sabotaged('hang', `the shadows of ${steps[1].winner}`));
    await sees(/step 2: \d+ of \d+ fits/);
    await stuck.stop();
    cluster.add('worker');
    await sees(`${HOSTILE} predicts y`);
    expect(await page.evaluate('document.images.length')).toBe(0);
    expect(await seriousFindings(page)).toEqual([]);

    const saved = async (name) =>
      (await Promise.all([page.waitForEvent('download'), page.getByRole('link', { name }).click()]))[0].path();
    const expected = await result(id, { redis });
    expect(JSON.parse(readFileSync(await saved('result.json'), 'utf8'))).toEqual(expected);
    expect(await predict(await saved('model.forestep'), DATA)).toEqual(await predict(expected.model, DATA));
    expect(readFileSync(await saved('report.html'), 'utf8')).toContain('Risk by step');

    const study = await submitStudy(forecastTable({ stations: [HOSTILE, 'b'], leads: [24, 48] }), {
      target: 'obs',
      time: 'date',
      by: 'station,lead',
      redis,
    });
    await page.goto(`${origin}/runs/${study}`);
    expect(await page.getByRole('columnheader').allTextContents()).toEqual(['Group', 'lead 24', 'lead 48']);
    await cluster.server.stop();
    await sees('is away');
    await cluster.startRedis();
    await sees(`station ${HOSTILE}`);
    await page.getByRole('button', { name: 'Cancel' }).click();
    await page.waitForURL(`${origin}/`);
    expect((await runs({ redis })).map((run) => run.id)).toEqual([id]);

    await page.getByRole('link', { name: 'Queues' }).click();
    await sees(/fits-v\d/);
    expect(problems).toEqual([]);
  }));

test('without the token, from another origin or host, or when read-only, nothing is shown or changed', () =>
  withCluster([], async (cluster) => {
    const id = await submit(DATA, { ...OPTIONS, redis: cluster.url });
    const [guarded, open, readOnly] = await Promise.all(
      [['--token', TOKEN], [], ['--read-only']].map((flags) => dashboardOf(cluster, flags)),
    );
    const status = async (url, method = 'GET', headers = {}) => (await fetch(url, { method, headers })).status;
    const cancel = `/api/runs/${id}/cancel`;
    const authorization = `Bearer ${TOKEN}`;

    for (const path of [
      '/',
      '/api/overview',
      '/api/events',
      `/api/runs/${id}`,
      '/queues',
      '/queues/api/queues',
      '/nowhere',
    ])
      expect(await status(guarded + path), path).toBe(401);
    expect(await status(`${guarded}/healthz`)).toBe(200);
    expect(await status(guarded + cancel, 'POST', { authorization: 'Bearer wrong' })).toBe(401);
    expect(await status(guarded + cancel, 'POST', { authorization, origin: 'http://elsewhere.example' })).toBe(403);
    expect(await status(open + cancel, 'POST', { origin: 'null' })).toBe(403);
    expect(await status(readOnly + cancel, 'POST')).toBe(403);
    expect(await status(`${readOnly}/queues/api/queues/fits-v${KERNEL_VERSION}/pause`, 'PUT')).toBe(403);
    expect(
      await new Promise((resolve) =>
        get(`${open}/api/overview`, { headers: { host: 'rebound.example' } }, (response) =>
          resolve(response.resume().statusCode),
        ),
      ),
    ).toBe(403);
    expect(await runs({ redis: cluster.url })).toHaveLength(1);

    expect((await fetch(open)).headers.get('content-security-policy')).toContain("default-src 'none'");
    expect(await status(`${open}/api/runs/${id}/result.json`)).toBe(409);
    expect(await status(guarded + cancel, 'POST', { authorization })).toBe(200);
    expect(await status(`${open}/api/runs/${id}`)).toBe(404);
    expect(await cluster.cli(['dashboard', '--host', '0.0.0.0'])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('needs a token'),
    });
  }));

test('the overview names an unsafe Redis, and never scans the key space', () =>
  withCluster(
    [],
    async (cluster) => {
      await submit(DATA, { ...OPTIONS, redis: cluster.url });
      const origin = await dashboardOf(cluster);
      const { trouble, cluster: state } = await until(async () => {
        const overview = await (await fetch(`${origin}/api/overview`)).json();
        return overview.cluster && overview;
      });
      expect(state.active).toHaveLength(1);
      expect(trouble.join()).toMatch(/may evict keys.*no append-only file/);
      expect(await cluster.redis.info('commandstats')).not.toMatch(/cmdstat_(keys|scan):/);
    },
    ['--appendonly', 'no', '--maxmemory-policy', 'allkeys-lru'],
  ));

test('behind a path, narrow and dark, the overview draws the last hour and the workers, and finds past runs', () =>
  withCluster(['scheduler', 'selection', 'worker'], async (cluster) => {
    const root = await dashboardOf(cluster, ['--base-path', 'ops/forestep/'], { FORESTEP_TOKEN: TOKEN });
    const origin = `${root}/ops/forestep`;
    const id = await submit(DATA, { ...OPTIONS, redis: cluster.url });
    await result(id, { redis: cluster.url });
    // Any request outside the path counts as a problem.
    const { page, problems } = await watchedPage(browser, origin, {
      colorScheme: 'dark',
      viewport: { width: 380, height: 800 },
    });
    await page.goto(origin);
    await page.getByLabel('Token').fill(TOKEN);
    await page.getByRole('button').click();
    for (const name of ['Throughput', 'Backlog', 'Busy threads']) await page.getByRole('img', { name }).waitFor();
    await page.getByRole('group', { name: 'Workers' }).getByText('100%').waitFor();
    expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(380);
    expect(await seriousFindings(page)).toEqual([]);

    async function search(words) {
      await page.getByLabel('Search runs').fill(words);
      await page.keyboard.press('Enter');
      await page.getByRole('heading', { name: words }).waitFor();
      return page.getByRole('link', { name: id }).count();
    }
    expect([await search('failed'), await search(`done ${HOSTILE}`)]).toEqual([0, 1]);
    await page.getByRole('link', { name: id }).click();
    await Promise.all([page.waitForEvent('download'), page.getByRole('link', { name: 'result.json' }).click()]);
    await page.getByRole('link', { name: 'Queues' }).click();
    await page
      .getByText(/fits-v\d/)
      .last()
      .waitFor();
    expect(problems).toEqual([expect.stringContaining('401')]);
  }));

test('a study shows its time left, a POST needs no body, and every route says when Redis is away', () =>
  withCluster(['scheduler', 'selection'], async (cluster) => {
    const origin = await dashboardOf(cluster);
    const data = forecastTable({ stations: [...'ABCDEFGH'] });
    const id = await submitStudy(data, {
      target: 'obs',
      time: 'date',
      by: 'station',
      methods: 'none',
      redis: cluster.url,
    });
    cluster.add('worker', [], sabotaged('slow'));
    await until(async () => (await (await fetch(`${origin}/api/overview`)).json()).cluster.active[0]?.secondsLeft > 0);
    const post = { method: 'POST', headers: { 'content-type': 'application/json' } };
    expect(await (await fetch(`${origin}/api/runs/${id}/retry`, post)).json()).toEqual({
      error: expect.stringContaining('has not failed'),
    });

    await cluster.server.stop();
    await until(async () => (await fetch(`${origin}/api/overview`)).status === 503);
    for (const path of ['/api/overview', '/api/runs', `/api/runs/${id}`, '/queues/api/queues']) {
      const response = await fetch(origin + path);
      expect([response.status, (await response.json()).error], path).toEqual([503, expect.stringContaining('is away')]);
    }
  }));
