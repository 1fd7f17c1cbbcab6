// Every page is live, or says how old it is, and keeps what its reader has done on it.
import { cancel, result, submit } from 'forestep';
import { expect, test } from 'vitest';
import { dashboardOf, freePort, sabotaged, withCluster } from '../support/cluster.js';
import { forecastTable, simpleTable } from '../support/data.js';
import { until } from '../support/processes.js';
import { withSentinel } from '../support/sentinel.js';
import { readRows } from './legibility.js';
import { isFresh, noticeOf, STATIONS, sees, signIn, TOKEN, useBrowser, visit } from './visiting.js';

const newContext = useBrowser();
const AGE = /This page is [\d.]+ s old/;
const submitOne = (redis, more = {}) => submit(simpleTable(100), { target: 'y', trees: 5, redis, ...more });
const says = (page, text) => noticeOf(page).filter({ hasText: text }).waitFor();

test('a search is live, also if it was loaded while Redis was away', () =>
  withCluster(['head'], async (cluster) => {
    const [origin, id] = [await dashboardOf(cluster), await submitOne(cluster.url)];
    await cluster.server.stop();
    const context = await newContext();
    const [search, run] = [
      await visit(context, `${origin}/search?q=${id}`),
      await visit(context, `${origin}/runs/${id}`),
    ];
    await sees(search, 'is away');
    await cluster.startRedis();
    await sees(search, 'running');
    cluster.add('worker');
    await until(async () => (await readRows(search, 'Runs found'))[0][1] === 'done');
    await sees(run, 'predicts y');
    expect(await run.title()).toMatch(/^y in .*--trees 5/);
  }));

test('pages say how old they are while Redis or the dashboard is frozen or gone', () =>
  withCluster(['head', 'worker'], async (cluster) => {
    const port = ['--port', await freePort()];
    const dashboard = await cluster.started('dashboard', port);
    const context = await newContext();
    const pages = await Promise.all(
      ['/', '/search', '/queues', '/nowhere'].map((path) => visit(context, `http://127.0.0.1:${port[1]}${path}`)),
    );
    const well = pages[0].getByText('All is well');
    for (const [running, signal, reason] of [
      [cluster.server, 'SIGSTOP', /^Redis at \S+ is away/],
      [dashboard, 'SIGSTOP', AGE],
      [dashboard, 'SIGKILL', /^The dashboard is away/],
    ]) {
      await well.waitFor();
      running.child.kill(signal);
      await well.waitFor({ state: 'hidden' });
      // The page's own clock says how long it went on saying that.
      await says(pages[0], /This page is \d\.\d s old/);
      for (const page of pages) for (const text of [reason, AGE]) await says(page, text);
      if (signal === 'SIGKILL') await cluster.started('dashboard', port);
      else running.child.kill('SIGCONT');
      for (const page of pages) await isFresh(page);
    }
  }));

test('a restart of Redis leaves a report, its search and the place in it as they were', () =>
  withCluster(['head', 'worker'], async (cluster) => {
    const [redis, origin] = [cluster.url, await dashboardOf(cluster)];
    const id = await submit(forecastTable(), { ...STATIONS, redis });
    await result(id, { redis });
    const page = await visit(await newContext(), `${origin}/runs/${id}`);
    const box = page.getByLabel('Search: Groups');
    await box.fill('02014');
    await box.evaluate((own) => own.scrollIntoView({ block: 'center' }));
    const look = async () => [
      Math.round((await box.boundingBox()).y / 3),
      await page.evaluate('document.activeElement.value'),
      await readRows(page, 'Groups'),
    ];
    const before = await look();
    expect(before.slice(1)).toEqual(['02014', [expect.arrayContaining(['station 02014'])]]);
    await cluster.server.stop();
    await says(page, AGE);
    expect(await look()).toEqual(before);
    await cluster.startRedis();
    await isFresh(page);
    expect(await look()).toEqual(before);
  }));

test('an action just after Redis is back works, and one while it is away says so', () =>
  withCluster([], async (cluster) => {
    const [origin, id] = [await dashboardOf(cluster), await submitOne(cluster.url)];
    const post = async () => (await fetch(`${origin}/api/runs/${id}/cancel`, { method: 'POST' })).status;
    await cluster.server.stop();
    // Each refusal follows a failed try to connect, and the pauses between those grow.
    for (let click = 0; click < 5; click++) expect(await post()).toBe(503);
    await cluster.startRedis();
    expect(await post()).toBe(200);
  }));

test('the focus stays with its run as others come and go, and as it ends', () =>
  withCluster(['head'], async (cluster) => {
    const [redis, origin] = [cluster.url, await dashboardOf(cluster)];
    const id = await submitOne(redis);
    const page = await visit(await newContext(), origin);
    const focus = () => page.evaluate('document.activeElement.getAttribute("href")');
    await page.getByRole('link', { name: id }).focus();
    await sees(page, await submitOne(redis, { seed: 2 }));
    expect(await focus()).toBe(`/runs/${id}`);
    cluster.add('worker');
    await page.locator('#active').getByText('None.').waitFor();
    expect(await focus()).toBe(`/runs/${id}`);
    await cancel(id, { redis });
    await page.getByRole('link', { name: id }).waitFor({ state: 'detached' });
    expect(await focus()).toBe(null);
  }));

test('a double click on Retry retries once, and a sole worker that steps aside is not said to be missing', () =>
  withCluster(['head'], async (cluster) => {
    const [redis, origin] = [cluster.url, await dashboardOf(cluster)];
    const broken = cluster.add('worker', [], sabotaged('throw', 'a'));
    const id = await submitOne(redis, { within: 'off' });
    const page = await visit(await newContext(), `${origin}/runs/${id}`);
    await sees(page, 'sabotage');
    await broken.stop('SIGTERM');
    const posts = [];
    page.on('response', (answer) => answer.url().endsWith('/retry') && posts.push(answer.status()));
    await page.getByRole('button', { name: 'Retry' }).dblclick({ delay: 60 });
    await sees(page, 'is running');
    expect([posts, await noticeOf(page).textContent()]).toEqual([[200], '']);

    cluster.add('worker', [], sabotaged('throw', 'the self-test'));
    await page.goto(origin);
    await page.getByRole('group', { name: 'Workers' }).getByText('stepped aside').waitFor();
    expect(await page.locator('.trouble').allTextContents()).toEqual([
      'Every worker has stepped aside, so runs wait.',
      expect.stringContaining('takes no work, because'),
    ]);
  }));

test('open pages outlast a failover, and so does a sign-out that the replica never got', () =>
  withSentinel(async ({ primary, replica, link }) => {
    const [redis, origin] = [primary.url, await dashboardOf(primary, ['--token', TOKEN])];
    const [context, other] = [await newContext(), await newContext()];
    const [overview, leaver] = [await visit(context, origin), await visit(other, origin)];
    for (const page of [overview, leaver]) await signIn(page);
    const id = await submit(forecastTable({ stations: [...'ABCDEFGH'] }), { ...STATIONS, redis });
    const run = await visit(context, `${origin}/runs/${id}?group=station C`);
    await until(async () => (await replica.fits()) > 0);
    link.swallow();
    await leaver.getByRole('button', { name: 'Sign out' }).click();
    await sees(leaver, 'You are signed out');
    await primary.server.stop();

    for (const page of [overview, run]) await says(page, AGE);
    expect(await readRows(run, 'Groups')).toHaveLength(1);
    await overview.locator('#ended').getByRole('link', { name: id }).waitFor();
    await sees(run, '1 row found among 8');
    for (const page of [overview, run]) await isFresh(page);
    expect(await replica.redis.zcard('{forestep}:signed-out')).toBe(1);
  }));
