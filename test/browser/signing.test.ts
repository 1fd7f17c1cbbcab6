// A sign-in belongs to one browser and one dashboard, and ends.
import { result, submit } from 'forestep';
import { expect, test } from 'vitest';
import { dashboardOf, withCluster } from '../support/cluster.js';
import { simpleTable } from '../support/data.js';
import { startNginx } from '../support/nginx.js';
import { until } from '../support/processes.js';
import { isFresh, sees, signIn, TOKEN, useBrowser, visit } from './visiting.js';

const newContext = useBrowser();
const GUARDED = { FORESTEP_TOKEN: TOKEN };
const SIGN_OUT = { name: 'Sign out' };

test.each([true, false])(
  'behind TLS, with the path stripped (%s), a sign-in holds in two copies and ends in both',
  (strips) =>
    withCluster(['head', 'worker'], async (cluster) => {
      const redis = cluster.url;
      const copies = await Promise.all([0, 1].map(() => dashboardOf(cluster, ['--base-path', '/ops/fs'], GUARDED)));
      const root = await startNginx(cluster, copies, '/ops/fs', { strips });
      const id = await submit(simpleTable(100), { target: 'y', trees: 5, redis });
      const [context, other, thief] = await Promise.all([0, 1, 2].map(() => newContext({ ignoreHTTPSErrors: true })));
      const asked = [];
      context.on('request', (request) => asked.push(request.url()));
      const [page, colleague] = [await visit(context, `${root}/runs/${id}`), await visit(other, `${root}/`)];
      for (const own of [page, colleague]) await signIn(own);
      await result(id, { redis });
      await Promise.all([page.waitForEvent('download'), page.getByRole('link', { name: 'model.forestep' }).click()]);

      const [[cookie], [second]] = [await context.cookies(), await other.cookies()];
      expect(cookie).toMatchObject({ secure: true, httpOnly: true, path: '/ops/fs' });
      expect(Math.round((cookie.expires - Date.now() / 1000) / 3600)).toBe(12);
      expect(cookie.value).not.toBe(second.value);
      await thief.addCookies([cookie]);
      async function askEachCopy() {
        const { host } = new URL(root);
        const headers = { host, cookie: `${cookie.name}=${cookie.value}` };
        const answers = copies.map((copy) => thief.request.get(`${copy}/api/runs/${id}/model.forestep`, { headers }));
        return (await Promise.all(answers)).map((answer) => answer.status());
      }
      expect(await askEachCopy()).toEqual([200, 200]);

      const tabs = await Promise.all(['/', '/search?q=done', '/queues'].map((path) => visit(context, root + path)));
      await sees(tabs[2], /fits-v\d/);
      await page.getByRole('button', SIGN_OUT).click();
      await sees(page, 'You are signed out');
      expect(await askEachCopy()).toEqual([401, 401]);
      for (const tab of tabs) {
        await sees(tab, 'You are signed out');
        expect(await tab.locator('body').innerText()).not.toMatch(new RegExp(`${id}|fits-v`));
      }
      await colleague.getByRole('link', { name: id }).click();
      await sees(colleague, 'predicts y');
      await signIn(tabs[2]);
      await tabs[2].getByRole('link', { name: 'Back to the overview' }).click();
      await tabs[2].waitForURL(`${root}/`);
      expect(asked.filter((url) => !url.startsWith(`${root}/`))).toEqual([]);
    }),
);

test('dashboards on two ports of a host leave each other alone', () =>
  withCluster([], async (cluster) => {
    const tokens = [TOKEN, TOKEN, `another-${TOKEN}`];
    const origins = await Promise.all(tokens.map((token) => dashboardOf(cluster, ['--token', token])));
    const context = await newContext();
    const pages = [];
    for (const [at, origin] of origins.entries()) {
      pages.push(await visit(context, origin));
      await signIn(pages[at], tokens[at]);
    }
    await pages[0].getByRole('button', SIGN_OUT).click();
    await sees(pages[0], 'You are signed out');
    const statuses = await Promise.all(pages.map(async (page) => (await page.reload()).status()));
    expect(statuses).toEqual([401, 200, 200]);
  }));

test('signing in and out works while Redis is away, and a sign-out ends an open stream', () =>
  withCluster([], async (cluster) => {
    const origin = await dashboardOf(cluster, [], GUARDED);
    await cluster.server.stop();
    const context = await newContext();
    const page = await visit(context, origin);
    await signIn(page);
    await sees(page, 'is away');
    const [{ name, value }] = await context.cookies();
    const stream = await fetch(`${origin}/api/events`, { headers: { cookie: `${name}=${value}` } });
    await page.getByRole('button', SIGN_OUT).click();
    expect(await stream.text()).toContain('is away');

    await signIn(page);
    await cluster.startRedis();
    await sees(page, 'Active runs');
    await isFresh(page);
    await until(() => cluster.redis.zcard('{forestep}:signed-out'));
    const later = await dashboardOf(cluster, [], GUARDED);
    const [open] = await context.cookies();
    const ask = async (own) =>
      (await fetch(later, { headers: { cookie: `forestep_session_${new URL(later).port}=${own}` } })).status;
    expect([await ask(value), await ask(open.value)]).toEqual([401, 200]);
  }));
