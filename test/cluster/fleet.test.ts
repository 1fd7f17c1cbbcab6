// A shared fleet: broken machines, workers that come and go, and urgent runs.
import { hostname } from 'node:os';
import { result, runs, simulate, submit } from 'forestep';
import { describe, expect, test } from 'vitest';
import { monitored, sabotaged, withCluster } from '../support/cluster.js';
import { simpleTable } from '../support/data.js';
import { CLI, start, until } from '../support/processes.js';
import { expectLocalResult, SELECT, SELECT_HONEST } from './work.js';

const HEAD = ['head'];
const metric = async (service, name) =>
  Number(new RegExp(`^forestep_${name} (\\S+)`, 'm').exec(await (await monitored(service, '/metrics')).text())[1]);

describe.concurrent('a broken worker', () => {
  test.each([
    ['throw', 'its self-test failed: its thread crashed: sabotage'],
    ['instant', 'its self-test gave 1 and 1'],
  ])('fails its self-test (%s), says so, and takes no work', (how, problem) =>
    withCluster(HEAD, async (cluster) => {
      const broken = await cluster.started('worker', ['--health-port', 0], sabotaged(how, 'the self-test'));
      const health = await monitored(broken, '/healthz');
      expect([health.status, await health.text()]).toEqual([503, expect.stringContaining(problem)]);
      const client = cluster.client([...SELECT, '--json']);
      await until(() => client.stderr.includes(`The worker on ${hostname()} (${broken.child.pid}) takes no work`));
      expect(await cluster.fits()).toBe(0);
      cluster.add('worker');
      await expectLocalResult(client);
    }),
  );

  test('that passes its self-test fails no run, and steps aside', () =>
    withCluster(HEAD, async (cluster) => {
      const broken = await cluster.started('worker', ['--health-port', 0], sabotaged('throw'));
      await cluster.started('worker', [], sabotaged('slow'));
      const redis = cluster.url;
      const ids = [];
      for (const seed of [1, 2, 3, 4, 5])
        ids.push(await submit(simpleTable(80), { target: 'y', shadows: 2, seed, redis }));
      await until(async () => (await monitored(broken, '/healthz')).status === 503);
      for (const id of ids) await result(id, { redis });
      expect(broken.stderr).toContain('Stepping aside');
    }));
});

test.concurrent('a fit that kills its workers does not fail the run whose long fit they also held', () =>
  withCluster(HEAD, async (cluster) => {
    const redis = cluster.url;
    const { c, ...rest } = simpleTable(100);
    const options = { target: 'y', preset: 'honest', trees: 10, shadows: 0, redis };
    const innocent = await submit({ ...rest, long: c }, options);
    const guilty = await submit({ ...rest, killer: c }, options);
    const isOver = until(async () => (await runs({ redis })).every(({ state }) => state !== 'running'), 170).then(
      () => true,
    );
    const env = { ...sabotaged('kill', 'killer'), SABOTAGE_LONG: 'long' };
    while ((await Promise.race([cluster.add('worker', ['--threads', 2], env).ended, isOver])) !== true)
      await cluster.expireLocks();
    await expect(result(guilty, { redis })).rejects.toThrow(
      `the last 5 with no other fit, most lately on ${hostname()}`,
    );
    expect((await result(innocent, { redis })).steps[0].winner).toBe('a');
  }));

test.concurrent('a worker keeps its jobs while their columns come over a slow network', () =>
  withCluster(HEAD, async (cluster) => {
    // Each of the two columns needs 8 s, and a lock lasts for 5.
    const { url } = Object.assign(await cluster.proxy(), { bytesPerSecond: 50_000 });
    await cluster.started('worker', [], { FORESTEP_REDIS_URL: url });
    const x = Array.from({ length: 50_000 }, (_, row) => Math.sin(row));
    const options = { target: 'y', preset: 'honest', trees: 2, shadows: 0, redis: cluster.url };
    await submit({ x, y: x.map(Math.exp) }, options);
    const queue = '{forestep}:bull:fits-v4';
    const job = await until(() => cluster.redis.lindex(`${queue}:active`, 0));
    let isLocked = true;
    await until(async () => {
      const isLockedNow = await cluster.redis.exists(`${queue}:${job}:lock`);
      if (await cluster.fits()) return true;
      isLocked &&= isLockedNow === 1;
    });
    expect(isLocked).toBe(true);
  }));

describe.concurrent('an elastic worker', () => {
  test('works, and then leaves when it is idle', () =>
    withCluster(HEAD, async (cluster) => {
      const client = cluster.client([...SELECT, '--json']);
      await until(() => client.stderr.includes('There is no worker'));
      const worker = cluster.add('worker', ['--idle-exit', 4]);
      await expectLocalResult(client);
      expect(await worker.ended).toMatchObject({ code: 0, stderr: expect.stringContaining('no work for --idle-exit') });
    }));

  test('hands its fit back before its lifetime ends', () =>
    withCluster(HEAD, async (cluster) => {
      const client = cluster.client([...SELECT, '--json']);
      await until(() => client.stderr.includes('There is no worker'));
      const holdsFit = async () => (await cluster.redis.llen('{forestep}:bull:fits-v4:active')) > 0;
      // On a busy machine, a short lifetime may be over before the worker has taken a fit.
      let worker = null;
      for (let lifetime = 8; !(await holdsFit()); lifetime *= 2) {
        worker = cluster.add('worker', ['--lifetime', lifetime, '--drain', 1], sabotaged('hang'));
        await until(async () => worker.code !== undefined || (await holdsFit()));
      }
      expect(await worker.ended).toMatchObject({ code: 0, stderr: expect.stringContaining('--lifetime is ending') });
      expect(await cluster.redis.llen('{forestep}:bull:fits-v4:active')).toBe(0);
      cluster.add('worker');
      await expectLocalResult(client);
    }));

  // The first connection is the worker's own, and the second the one on which it waits for jobs.
  test.each([0, 1])('keeps its lifetime when Redis falls silent after %i connections', (answers) =>
    withCluster([], async (cluster) => {
      const { url } = Object.assign(await cluster.proxy(), { answers });
      const worker = cluster.add('worker', ['--lifetime', 5, '--drain', 1], { FORESTEP_REDIS_URL: url });
      // It says that it has stopped only after waiting for that connection, which takes longer than it has.
      expect(await worker.ended).toMatchObject({ code: 0, stderr: expect.not.stringContaining('"stopped"') });
    }),
  );

  test('fails when Redis stays away', () =>
    withCluster([], async (cluster) => {
      const worker = await cluster.started('worker', ['--away-exit', 2]);
      await cluster.server.stop();
      expect(await worker.ended).toMatchObject({ code: 1, stderr: expect.stringContaining('has been away for 2 s') });
    }));
});

test.runIf(process.platform === 'linux').concurrent('under ulimit -v, a local run and a worker just work', () =>
  withCluster(HEAD, async (cluster) => {
    const limited = (...args) =>
      cluster.track(start('sh', ['-c', 'ulimit -v 6000000; exec "$@"', 'sh', process.execPath, CLI, ...args]));
    await expectLocalResult(limited(...SELECT, '--threads', 4, '--json'));
    const worker = limited('worker', '--threads', 8, '--redis', cluster.url);
    await expectLocalResult(cluster.client([...SELECT, '--json']));
    expect((await worker.stop('SIGTERM')).code).toBe(0);
  }),
);

test.concurrent('the pending fits are all counted, with their seconds', () =>
  withCluster(['selection'], async (cluster) => {
    const scheduler = await cluster.started('scheduler', ['--health-port', 0]);
    await submit(simulate({ rows: 500, columns: 602 }), { target: 'y', preset: 'honest', redis: cluster.url });
    await until(async () => (await metric(scheduler, 'pending_fits')) === 603);
    expect(await metric(scheduler, 'queued_fits')).toBeLessThan(50);
    expect(await metric(scheduler, 'pending_seconds')).toBeGreaterThan(1);
  }));

test('an urgent run passes its equals, which still move', () =>
  withCluster(HEAD, async (cluster) => {
    const [data, redis] = [simulate({ rows: 200, columns: 11 }), cluster.url];
    const options = { target: 'y', preset: 'honest', trees: 10, shadows: 0, maxSteps: 1, redis };
    for (const seed of [1, 2, 3]) await submit(data, { ...options, seed });
    const urgent = await submit(data, { ...options, seed: 5, priority: 20 });
    cluster.add('worker', [], sabotaged('slow'));
    await result(urgent, { redis });
    const others = (await runs({ redis })).filter(({ id }) => id !== urgent);
    expect(others.map(({ state }) => state)).toEqual(others.map(() => 'running'));
    // From here on, urgent work never runs out.
    let seed = 5;
    await until(async () => {
      const all = await runs({ redis });
      if (all.filter(({ state }) => state !== 'done').length < others.length + 3)
        await submit(data, { ...options, seed: ++seed, priority: 5 });
      return others.every(({ id, fits }) => all.find((run) => run.id === id).fits > fits);
    });
    expect((await cluster.cli([...SELECT_HONEST, '--priority', '--detach'])).code).toBe(0);
  }));
