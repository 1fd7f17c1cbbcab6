// Servers and queues in the states that operators really meet.
import { describe, expect, test } from 'vitest';
import { dashboardOf, freePort, monitored, sabotaged, withCluster } from '../support/cluster.js';
import { simpleTable } from '../support/data.js';
import { csvFile } from '../support/files.js';
import { installFromConda } from '../support/install.js';
import { cli, cliJson, until } from '../support/processes.js';
import { addTeam } from './team.js';
import { expectLocalResult, SELECT } from './work.js';

const HEAD = ['head'];
const QUEUE = '{forestep}:bull:fits-v4';

describe.concurrent('a server that cannot be used is named for what it is', () => {
  test.each([
    ['a read-only replica', async (redis) => redis.replicaof('127.0.0.1', await freePort())],
    ['max number of clients', (redis) => redis.config('SET', 'maxclients', 1)],
  ])('%s', (message, prepare) =>
    withCluster([], async (cluster) => {
      await prepare(cluster.redis);
      expect(await cluster.cli(SELECT)).toMatchObject({ code: 1, stderr: expect.stringContaining(message) });
    }),
  );

  test('part of a Redis Cluster', async () =>
    withCluster(
      [],
      async (cluster) => expect((await cluster.cli(SELECT)).stderr).toContain('part of a Redis Cluster'),
      ['--cluster-enabled', 'yes', '--cluster-port', await freePort()],
    ));
});

describe.concurrent('the result is the local one', () => {
  test('for a user who may not run INFO, and with an emoji where a warning cuts its cell', () =>
    withCluster([], async (cluster) => {
      await cluster.redis.acl('SETUSER', 'team', 'on', '>secret', '~*', '+@all', '-@dangerous');
      cluster.url = cluster.url.replace('//', '//team:secret@');
      for (const role of [...HEAD, 'worker']) cluster.add(role);
      const stray = `${'x'.repeat(76)}😀😀😀`;
      const select = SELECT.with(1, csvFile(simpleTable(150, (_, __, row) => ({ w: row === 3 ? stray : row % 7 }))));
      const { stdout, stderr } = await cluster.cli([...select, '--json']);
      expect(stderr).toContain('does not allow INFO');
      expect(JSON.parse(stdout)).toEqual(await cliJson(select));
    }));

  test.for([
    ['redis-server', '6.2'],
    ['valkey-server', '9'],
  ])('on %s %s, for the documented ACL user', async ([name, version], { skip }) => {
    const program = await installFromConda(name, version);
    if (!program) skip('Other servers come from conda-forge, and micromamba is not on the PATH.');
    await withCluster(
      [],
      async (cluster) => {
        await addTeam(cluster);
        cluster.url = cluster.url.replace('//', '//team:s3cr%40t@');
        const services = [...HEAD, 'worker'].map((role) => cluster.add(role, [], { FORESTEP_PREFIX: 'team' }));
        await expectLocalResult(cluster.client([...SELECT, '--prefix', 'team', '--json']));
        expect(services.map(({ stderr }) => stderr).join()).not.toMatch(/"level":[45]0/);
      },
      [],
      program,
    );
  });

  test('on a server where INFO is renamed', () =>
    withCluster([...HEAD, 'worker'], async (cluster) => expectLocalResult(cluster.client([...SELECT, '--json'])), [
      '--rename-command',
      'INFO',
      '',
    ]));

  test('after a job whose data are not JSON, and a pause of the queue', () =>
    withCluster(HEAD, async (cluster) => {
      const { redis } = cluster;
      await redis.hset(`${QUEUE}:meta`, 'paused', 1);
      const client = cluster.client([...SELECT, '--json']);
      const id = await until(() => redis.lindex(`${QUEUE}:wait`, 0));
      await redis.hset(`${QUEUE}:${id}`, 'data', '{oops');
      cluster.add('worker');
      await until(() => client.stderr.includes('The queue fits-v4 is paused'));
      const { trouble } = await (await fetch(`${await dashboardOf(cluster)}/api/overview`)).json();
      expect(trouble.join()).toContain('is paused');
      await redis.hdel(`${QUEUE}:meta`, 'paused');
      await expectLocalResult(client);
      expect(cluster.head.stderr).toContain('mended a malformed job');
    }));

  test('after Redis refuses writes for a while, during which a worker does not hammer it', () =>
    withCluster(['selection'], async (cluster) => {
      const scheduler = await cluster.started('scheduler', ['--health-port', 0]);
      const { redis } = cluster;
      cluster.add('worker', [], sabotaged('slow'));
      const client = cluster.client([...SELECT, '--json']);
      await cluster.moreFits(8);
      await redis.config('SET', 'min-replicas-to-write', 1);
      await until(() => client.stderr.includes('until more of its replicas are back'));
      expect(Number(/errorstat_NOREPLICAS:count=(\d+)/.exec(await redis.info('errorstats'))[1])).toBeLessThan(200);
      const origin = await dashboardOf(cluster);
      const { trouble } = await (await fetch(`${origin}/api/overview`)).json();
      expect(trouble).toEqual([expect.stringContaining('until more of its replicas are back')]);
      await until(async () =>
        (await (await monitored(scheduler, '/metrics')).text()).includes('forestep_redis_writable 0'),
      );
      await redis.config('SET', 'min-replicas-to-write', 0);
      await expectLocalResult(client);
    }));

  test('after a failover that leaves the old primary as a replica', () =>
    withCluster([], (old) =>
      withCluster([], async (next) => {
        await old.redis.config('SET', 'repl-diskless-sync-delay', 0);
        await next.redis.replicaof('127.0.0.1', old.port);
        await until(async () => (await next.redis.info('replication')).includes('master_link_status:up'));
        const proxy = await old.proxy();
        old.url = proxy.url;
        for (const role of [...HEAD, 'worker']) old.add(role, [], sabotaged('slow'));
        const client = old.client([...SELECT, '--json']);
        await old.moreFits(8);
        await old.redis.failover();
        await until(async () => (await next.redis.info('replication')).includes('role:master'));
        proxy.port = next.port;
        await expectLocalResult(client);
      }),
    ));
});

test.runIf(process.platform === 'linux')('a server in protected mode says so', () =>
  withCluster([], async (cluster) => {
    const { url } = await cluster.proxy('127.0.0.2');
    expect(await cli(['runs', '--redis', url])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('protected mode'),
    });
  }),
);
