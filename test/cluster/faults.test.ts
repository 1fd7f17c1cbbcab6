// After each fault the result is the local one. Workers are slowed, so that faults land in mid-run.
import { setTimeout as sleep } from 'node:timers/promises';
import { Queue } from 'bullmq';
import { describe, expect, test } from 'vitest';
import { sabotaged, withCluster } from '../support/cluster.js';
import { until } from '../support/processes.js';
import { storm } from '../support/storm.js';
import { expectLocalResult, SELECT, SELECT_HONEST } from './work.js';

const SLOW = sabotaged('slow');
const RESUMES_WITHIN = 15;

function midRun(fault, select = SELECT, roles = ['head']) {
  return withCluster(roles, async (cluster) => {
    const proxy = await cluster.proxy();
    cluster.worker = cluster.add('worker', [], { ...SLOW, FORESTEP_REDIS_URL: proxy.url });
    const queue = new Queue('fits-v4', { connection: cluster.redis, prefix: '{forestep}:bull' }).on('error', () => {});
    const client = cluster.client([...select, '--json']);
    await until(async () => (await cluster.fits()) >= 8);
    expect(await cluster.redis.zcard('{forestep}:active')).toBe(1);
    await fault(cluster, { proxy, queue });
    await expectLocalResult(client, select);
  });
}

const stageOf = async ({ redis }) =>
  redis.hget(`{forestep}:run:${(await redis.zrange('{forestep}:batches', 0, 0))[0]}.0`, 'stage');

describe.concurrent('the result is the local one after', () => {
  // This is the longest, and mostly waits, so the others run beside it.
  test('a seeded storm of faults over 20 runs', async () => {
    expect(await storm({ seed: 1, faults: 12 })).toEqual({ faults: 12, states: Array(20).fill('done') });
  });

  test('more workers, schedulers and selection services join in mid-step', () =>
    midRun(async (cluster) => {
      cluster.worker.child.kill('SIGSTOP');
      const joined = ['worker', 'worker', 'scheduler', 'selection'].map((role) => cluster.add(role, [], SLOW));
      await until(() => joined.every(({ stderr }) => stderr.includes('"started"')));
      cluster.worker.child.kill('SIGCONT');
      await until(() =>
        joined.slice(0, 2).every(({ stderr }) => /"run":"\w+\.0","step":"[^"]+","candidate":/.test(stderr)),
      );
    }, SELECT_HONEST));

  test('kill -9 of one worker of two', () =>
    midRun(async (cluster) => {
      cluster.add('worker');
      await cluster.worker.stop();
    }));

  test.each(['worker', 'scheduler', 'selection'])('kill -9 of the only %s', (role) =>
    midRun(
      async (cluster) => {
        await cluster[role].stop();
        const stage = await stageOf(cluster);
        const restarted = cluster.add(role);
        await until(() => restarted.stderr.includes('"started"'));
        // A step ends only when the fits that died with the process are done too.
        await until(async () => (await stageOf(cluster)) !== stage, RESUMES_WITHIN);
      },
      SELECT,
      role === 'worker' ? ['head'] : ['scheduler', 'selection'],
    ),
  );

  test('kill -9 of Redis, and a restart from its append-only file', () =>
    midRun(async (cluster) => {
      await cluster.server.stop();
      await cluster.startRedis();
      await cluster.moreFits(1, RESUMES_WITHIN);
    }));

  test("a worker's connection is cut for longer than a lock", () =>
    midRun(async (cluster, { proxy }) => {
      const holdsJob = async () => (await cluster.redis.keys('{forestep}:bull:*:lock')).length > 0;
      // A cut that falls between two jobs is mended, and tried again.
      await until(async () => {
        if (!(await holdsJob())) return false;
        proxy.cut();
        proxy.isCut = await holdsJob();
        return proxy.isCut;
      });
      await until(async () => !(await holdsJob()));
      proxy.isCut = false;
    }));

  test('a frozen worker wakes when another has done its fits', () =>
    midRun(async (cluster) => {
      const stage = await stageOf(cluster);
      cluster.worker.child.kill('SIGSTOP');
      cluster.add('worker', [], SLOW);
      await until(async () => (await stageOf(cluster)) !== stage);
      const said = cluster.worker.stderr.length;
      cluster.worker.child.kill('SIGCONT');
      await until(() => cluster.worker.stderr.length > said);
    }));

  test('jobs are delivered twice, deleted, and malformed', () =>
    midRun(async (cluster, { queue }) => {
      cluster.worker.child.kill('SIGSTOP');
      const [twice, deleted, garbled] = await until(
        async () => (await queue.getWaitingCount()) >= 3 && queue.getWaiting(),
      );
      await queue.add('fit', twice.data, { jobId: 'again' });
      await deleted.remove();
      await garbled.updateData({ run: 5 });
      await queue.add('stranger', 'nonsense');
      cluster.worker.child.kill('SIGCONT');
      await until(() => cluster.head.stderr.split('enqueued a lost job again').length > 2);
      expect(cluster.worker.stderr).toContain('refused a malformed job');
    }, SELECT_HONEST));

  test('SIGTERM of a worker whose fit does not end: it hands the fit back', () =>
    withCluster(['head'], async (cluster) => {
      const stuck = cluster.add('worker', ['--drain', 1], sabotaged('hang'));
      const client = cluster.client([...SELECT, '--json']);
      await until(async () => (await cluster.redis.hvals('{forestep}:services')).join().includes('"label"'));
      expect((await Promise.race([stuck.stop('SIGTERM'), sleep(15_000)]))?.code).toBe(0);
      expect(await cluster.redis.llen('{forestep}:bull:fits-v4:active')).toBe(0);
      cluster.add('worker');
      await expectLocalResult(client);
    }));
});
