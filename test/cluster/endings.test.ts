// What cannot succeed ends in a clear state.
import { cancel, runs, simulate, submit } from 'forestep';
import { describe, expect, test } from 'vitest';
import { freePort, sabotaged, withCluster } from '../support/cluster.js';
import { simpleTable } from '../support/data.js';
import { csvFile } from '../support/files.js';
import { cli, cliJson, until } from '../support/processes.js';
import { expectLocalResult, SELECT, SELECT_HONEST } from './work.js';

const HEAD = ['head'];

describe.concurrent('a clear state', () => {
  const FAILURES = [
    ['throw', [], /sabotage/],
    ['exit', [], /thread ended with code 7/],
    ['hang', ['--fit-minutes', 0.03], /longer than --fit-minutes/],
  ];

  test.each([
    ...FAILURES.map((failure) => [...failure, SELECT_HONEST, 'c']),
    ...FAILURES.map((failure) => [...failure, SELECT, 'a']),
  ])(
    'a fit that always fails (%s) fails its run, and a retry keeps the finished jobs',
    (how, flags, reason, select, winner) =>
      withCluster(HEAD, async (cluster) => {
        // A run that is given to one thread whole has no job for each fit to count, so this one goes a round at a time.
        const client = cluster.client(select);
        const listPending = () => cluster.redis.keys('{forestep}:run:*:pending');
        await until(async () => (await listPending()).length > 0);
        await cluster.redis.hset((await listPending())[0].replace(/:pending$/, ''), 'stepwise', 1);
        const broken = cluster.add('worker', flags, sabotaged(how, winner));
        const { code, stderr } = await client.ended;
        expect(code).toBe(1);
        expect(stderr).toContain(`The fit of ${winner} in step 1 failed`);
        expect(stderr).toMatch(reason);
        const [{ id, state }] = await runs({ redis: cluster.url });
        expect(state).toBe('failed');

        await broken.stop('SIGTERM');
        const sound = cluster.add('worker');
        expect((await cluster.cli(['retry', id])).code).toBe(0);
        await expectLocalResult(cluster.client(['result', id, '--json']), select);
        // The first job of the retry is the one that failed, and nothing before it is done again.
        const jobs = sound.stderr.match(/(?<="step":"step 1","candidate":")[^"]+/g);
        expect(jobs[0]).toBe(winner);
        expect(jobs.filter((label) => /no variable|^[abc]$/.test(label))).toEqual([winner]);
      }),
  );

  test('a fit that kills every worker that takes it fails its run', () =>
    withCluster(HEAD, async (cluster) => {
      const client = cluster.client([...SELECT, '--candidates', 'c']);
      while (client.code === undefined) {
        await Promise.race([cluster.add('worker', [], sabotaged('kill', 'c')).ended, client.ended]);
        await cluster.expireLocks();
      }
      expect(client).toMatchObject({ code: 1, stderr: expect.stringMatching(/The fit of .* failed: 7 workers died/) });
    }));

  test('a failed group spares the others', () =>
    withCluster(HEAD, async (cluster) => {
      cluster.add('worker', [], sabotaged('throw', 'a'));
      const data = csvFile(
        simpleTable(200, ({ a }, _, row) => ({ site: row % 2 ? 'odd' : 'even', a: row % 2 ? a : 0 })),
      );
      const select = [...SELECT.with(1, data), '--by', 'site'];
      const { code, stdout } = await cluster.cli([...select, '--json']);
      expect(code).toBe(1);
      expect(JSON.parse(stdout).groups).toEqual([
        (await cliJson(select)).groups[0],
        { key: { site: 'odd' }, failed: true, error: expect.stringMatching(/The fit of a in step 1 failed.*sabotage/) },
      ]);
    }));

  test('without a worker, or with one of another kernel version, both sides say so', () =>
    withCluster(HEAD, async (cluster) => {
      const client = cluster.client([...SELECT, '--json']);
      await until(() => client.stderr.includes('There is no worker. Start "forestep worker"'));
      const stranger = cluster.add('worker', [], {
        NODE_OPTIONS: `--import ${new URL('../support/other-kernel.mjs', import.meta.url)}`,
      });
      await until(() => /no worker of kernel version 4; 1 has version 99/.test(client.stderr));
      await until(() => /Leaving run \w+ alone: it needs kernel version 4, and this is 99/.test(stranger.stderr));
      expect(await cluster.fits()).toBe(0);
      cluster.add('worker');
      await expectLocalResult(client);
    }));

  test('a cancelled run stops its fits, tells its client, and leaves no key', () =>
    withCluster(HEAD, async (cluster) => {
      cluster.add('worker', [], sabotaged('hang'));
      const client = cluster.client(SELECT);
      const isFitting = async () => (await cluster.redis.hvals('{forestep}:services')).join().includes('"label"');
      await until(isFitting);
      const [{ id }] = await runs({ redis: cluster.url });
      expect((await cluster.cli(['cancel', id])).code).toBe(0);
      expect(await client.ended).toMatchObject({ code: 1, stderr: expect.stringContaining('cancelled') });
      await until(async () => !(await isFitting()));
      await until(
        async () => !(await cluster.redis.keys('*')).some((key) => key.includes(id) || key.includes(':column:')),
      );
      expect(await cluster.cli(['result', id])).toMatchObject({
        code: 2,
        stderr: expect.stringContaining('There is no run'),
      });
    }));

  test('a full Redis refuses a submission, holds a run, and still lets one be cancelled', () =>
    withCluster(HEAD, async (cluster) => {
      const { redis, url } = cluster;
      await redis.config('SET', 'maxmemory', '8mb');
      await expect(submit(simulate({ rows: 200_000 }), { target: 'y', redis: url })).rejects.toThrow(
        /out of memory, so the run was not submitted/,
      );
      expect(await redis.keys('*:column:*')).toEqual([]);

      await redis.config('SET', 'maxmemory', '0');
      const other = await submit(simpleTable(50), { target: 'y', redis: url });
      const id = (await cluster.cli([...SELECT, '--detach'])).stdout.trim();
      cluster.add('worker', [], sabotaged('slow'));
      await cluster.moreFits(2);
      await redis.config('SET', 'maxmemory', '1');
      await cancel(other, { redis: url });
      expect(await cluster.cli(['result', id])).toMatchObject({
        code: 1,
        stderr: expect.stringContaining('is out of memory. Raise maxmemory'),
      });
      await redis.config('SET', 'maxmemory', '0');
      await expectLocalResult(cluster.client(['result', id, '--json']));
    }));
});

test('no server, a silent one, a wrong password and a bad URL each get a message within 5 s, without the password', () =>
  withCluster([], async (cluster) => {
    const attempt = async (args, url, code, message) => {
      const started = Date.now();
      const ended = await cli([...args, '--redis', url]);
      expect(Date.now() - started).toBeLessThan(5000);
      expect(ended).toMatchObject({ code, stderr: expect.stringMatching(message) });
      expect(ended.stderr).not.toContain('hunter2');
    };
    await cluster.redis.config('SET', 'requirepass', 'right');
    const wrong = cluster.url.replace('//', '//:hunter2@');
    await attempt(SELECT, `redis://:hunter2@127.0.0.1:${await freePort()}`, 1, /Cannot reach Redis at 127/);
    await attempt(SELECT, wrong, 2, /refused the user name or password/);
    await attempt(['runs'], cluster.url, 2, /refused the user name or password/);
    await attempt(['worker'], wrong, 2, /refused the user name or password/);
    await attempt(['runs'], wrong.replace('redis', 'http'), 2, /must have the form/);
    cluster.server.child.kill('SIGSTOP');
    await attempt(['runs'], wrong, 1, /does not answer/);
  }));
