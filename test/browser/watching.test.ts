// A dashboard that is left open, through restarts, outages and many tabs.
import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { result, runs, submit, submitStudy } from 'forestep';
import { expect, test } from 'vitest';
import { seriousFindings } from '../support/browser.js';
import { dashboardOf, withCluster } from '../support/cluster.js';
import { forecastTable, simpleTable } from '../support/data.js';
import { until } from '../support/processes.js';
import { findIllegible, readRows } from './legibility.js';
import { STATIONS, sees, signIn, TOKEN, useBrowser } from './visiting.js';

const newContext = useBrowser();

/** Passes requests on to the dashboard, or answers 502 while `isDown`. */
async function proxyOf(cluster, origin) {
  const proxy = { isDown: false };
  const server = createServer((asked, answer) => {
    if (proxy.isDown) return answer.writeHead(502).end('<h1>Bad gateway</h1>');
    const { method, headers } = asked;
    const passed = request(origin + asked.url, { method, headers }, (reply) =>
      reply.pipe(answer.writeHead(reply.statusCode, reply.headers)),
    );
    return asked.pipe(passed.on('error', () => answer.destroy()));
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  cluster.closers.push(() => server.close().closeAllConnections());
  return Object.assign(proxy, { origin: `http://127.0.0.1:${server.address().port}` });
}

test('signing in and out, eight tabs, a bad gateway, and actions that fail', () =>
  withCluster([], async (cluster) => {
    const redis = cluster.url;
    const proxy = await proxyOf(cluster, await dashboardOf(cluster, [], { FORESTEP_TOKEN: TOKEN }));
    const id = await submit(forecastTable(), { ...STATIONS, redis });
    const context = await newContext();
    const page = await context.newPage();
    const questions = [];
    page.on('dialog', (dialog) => questions.push(dialog.message()) && dialog.accept());
    await page.goto(`${proxy.origin}/runs/${id}/1`);
    await signIn(page, 'wrong');
    await sees(page, 'That is not the token');
    await signIn(page);
    await page.getByRole('heading', { name: 'station 02014' }).waitFor();

    const tabs = [];
    for (let tab = 0; tab < 7; tab++) await tabs[tabs.push(await context.newPage()) - 1].goto(proxy.origin);
    const cancel = page.getByRole('button', { name: 'Cancel all 2 groups' });
    proxy.isDown = true;
    await sees(tabs[0], 'The dashboard is away');
    await cancel.click();
    await sees(page, 'failed. The dashboard did not answer');
    proxy.isDown = false;
    await submit(forecastTable(), { ...STATIONS, seed: 2, redis });
    await sees(tabs[0], '--seed 2');
    expect(new Set((await readRows(tabs[0], 'Active runs')).map((row) => row[3])).size).toBe(2);

    await cluster.redis.config('SET', 'min-replicas-to-write', 1);
    await cancel.click();
    await sees(page, /failed\. Redis at \S+ takes no changes until more of its replicas are back\.$/);
    await cluster.redis.config('SET', 'min-replicas-to-write', 0);
    await until(async () => (await page.locator('#notice').textContent()) === '');
    await cancel.click();
    await page.waitForURL(`${proxy.origin}/`);
    expect(questions[0]).toContain('the whole run, with all 2 groups');
    expect(await runs({ redis })).toHaveLength(1);

    await page.getByLabel('Search runs').fill('seed 2');
    await page.keyboard.press('Enter');
    await page.getByRole('heading', { name: 'seed 2' }).waitFor();
    expect(await page.getByLabel('Search runs').inputValue()).toBe('seed 2');
    expect(await readRows(page, 'Runs found')).toHaveLength(1);
    await page.getByRole('button', { name: 'Sign out' }).click();
    await page.getByLabel('Token').waitFor();
    await sees(tabs[0], 'You are signed out');
    await context.close();

    for (const next of ['//other.example', '/\\other.example', 'http://other.example']) {
      const body = new URLSearchParams({ token: TOKEN, next });
      const { headers } = await fetch(`${proxy.origin}/login`, { method: 'POST', body, redirect: 'manual' });
      expect(headers.get('location')).toBe('/');
    }
  }));

test('every group and fold has a page in every state, and a slow click on the live grid arrives', () =>
  withCluster(['scheduler', 'selection'], async (cluster) => {
    const [redis, origin] = [cluster.url, await dashboardOf(cluster)];
    const data = forecastTable();
    const groups = await submit(data, { ...STATIONS, redis });
    const folds = await submitStudy(data, { ...STATIONS, methods: 'selected,none', folds: 2, redis });
    const page = await (await newContext()).newPage();
    await page.goto(`${origin}/runs/${folds}/3`);
    await sees(page, 'No fit has reported yet');

    await page.goto(`${origin}/runs/${folds}?group=02014`);
    expect(await readRows(page, 'Groups')).toEqual([['station 02014', '0 of 2 done']]);
    await page.getByRole('link', { name: '0 of 2 done' }).hover();
    await page.mouse.down();
    cluster.add('worker');
    // While the button is down, the pressing goes on through a change of everything on the page.
    await page.waitForResponse(
      async (answer) =>
        !(await answer.text()).includes('There is no worker') && (await answer.text()).includes('"trouble"'),
    );
    await page.mouse.up();
    await page.waitForURL(`${origin}/runs/${folds}/groups/1`);
    await sees(page, 'On 180 held-out rows');
    await page.getByRole('link', { name: /^fold/ }).last().click();
    await sees(page, 'On 90 held-out rows');
    expect((await readRows(page, 'Steps and their tests'))[1].slice(0, 3)).toEqual(['1', 'p1', 'in']);
    expect([await findIllegible(page), await seriousFindings(page)]).toEqual([[], []]);

    await result(groups, { redis });
    await page.goto(`${origin}/runs/${groups}`);
    await page.getByRole('link', { name: 'station 02014' }).click();
    await page.getByRole('img', { name: 'Quantiles as p1' }).waitFor();
    expect(await page.title()).toMatch(/^station 02014: obs minus t.1/);

    for (const path of [
      `/runs/${groups}/2`,
      `/runs/${groups}/x`,
      `/runs/${folds}/groups/2`,
      '/runs/none',
      '/nowhere',
    ]) {
      expect((await page.goto(origin + path)).status(), path).toBe(404);
      expect(await page.getByRole('heading').textContent()).toBe('Not found');
    }
    expect(await (await fetch(`${origin}/api/nowhere`)).json()).toEqual({ error: 'There is no such page.' });
    const events = (await fetch(`${origin}/api/events?path=/runs/${groups}`)).body.pipeThrough(new TextDecoderStream());
    for await (const text of events) if (text.includes('data: {"head":"<h1>obs minus')) break;
  }));

test('the overview is true of an idle cluster, of workers that left, and while Redis takes no writes', () =>
  withCluster(['scheduler', 'selection', 'worker'], async (cluster) => {
    const [redis, origin] = [cluster.url, await dashboardOf(cluster)];
    const page = await (await newContext()).newPage();
    await page.goto(origin);
    await page.getByRole('img', { name: 'Backlog' }).waitFor();
    expect(await page.getByRole('img', { name: 'Backlog' }).locator('text').allTextContents()).toEqual(
      expect.arrayContaining(['0.0', '1.0']),
    );

    const work = async (seed) =>
      result(await submit(simpleTable(100), { target: 'y', trees: 5, seed, redis }), { redis });
    await work(1);
    await cluster.worker.stop('SIGTERM');
    const dying = cluster.add('worker');
    await work(2);
    await until(async () => (await readRows(page, 'Workers')).map((row) => row[4]).join() === '100%');
    await dying.stop();
    await sees(page, 'gone for');

    await cluster.redis.config('SET', 'min-replicas-to-write', 1);
    await until(async () => (await readRows(page, 'Services')).every((row) => row[1].startsWith('unknown for')));
    const [[, state, , , shown, , , , fitting]] = await readRows(page, 'Workers');
    expect([state.slice(0, 8), shown, fitting]).toEqual(['gone for', '', '']);
    expect(await findIllegible(page)).toEqual([]);
  }));
