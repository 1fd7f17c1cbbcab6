// Redis loses writes, fails over, or cannot be reached from one machine.
import { execFileSync, spawnSync } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { Cluster, sabotaged, withCluster } from '../support/cluster.js';
import { scratch } from '../support/files.js';
import { install } from '../support/install.js';
import { start, startCli, until } from '../support/processes.js';
import { withSentinel } from '../support/sentinel.js';
import { expectLocalResult, SELECT } from './work.js';

// The replica's link stays open, since a sentinel does not promote one whose link has been down for long.
describe.concurrent('with Sentinel, the result is the local one after the primary is killed', () => {
  test('with fits that never reached the replica', () =>
    withSentinel(async ({ primary, replica, link }) => {
      const client = primary.client([...SELECT, '--json']);
      await until(async () => (await replica.fits()) >= 4);
      link.swallow();
      await primary.moreFits(8);
      expect(await primary.fits()).toBeGreaterThan(await replica.fits());
      await primary.server.stop();
      await expectLocalResult(client);
    }));

  test('with a whole run that never did', () =>
    withSentinel(async ({ primary, link }) => {
      link.swallow();
      const client = primary.client([...SELECT, '--json']);
      await primary.moreFits(4);
      await primary.server.stop();
      await expectLocalResult(client);
      expect(client.stderr).toContain('so it is submitted again');
    }));
});

test.concurrent('a frozen sentinel is passed over, and a command that has no other one ends', () =>
  withCluster([], async (cluster) => {
    const [frozen, sound] = await Promise.all([cluster.startSentinel(), cluster.startSentinel()]);
    frozen.child.kill('SIGSTOP');
    const alone = cluster.track(startCli(['runs', '--redis', `redis+sentinel://127.0.0.1:${frozen.port}/main`]));
    cluster.url = `redis+sentinel://127.0.0.1:${frozen.port},127.0.0.1:${sound.port}/main`;
    for (const role of ['head', 'worker']) cluster.add(role);
    await expectLocalResult(cluster.client([...SELECT, '--json']));
    expect(await alone.ended).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("Check the sentinels' addresses"),
    });
  }));

test.concurrent('a client that is frozen for longer than any time-out does not blame the server', () =>
  withCluster([], async (cluster) => {
    const proxy = Object.assign(await cluster.proxy(), { delayMs: 300 });
    const client = cluster.track(startCli([...SELECT, '--detach', '--redis', proxy.url]));
    // The answer to its first script is then on its way.
    await until(() => cluster.redis.zcard('{forestep}:batches'));
    client.child.kill('SIGSTOP');
    const connections = async () => /total_connections_received:\d+/.exec(await cluster.redis.info('stats'))[0];
    const before = await connections();
    await sleep(12_500);
    client.child.kill('SIGCONT');
    expect(await client.ended).toMatchObject({ code: 0, stderr: expect.stringContaining('Submitted run') });
    expect(await connections()).toBe(before);
  }));

test.concurrent('an interrupted upload is named, and submitting again completes it', () =>
  withCluster([], async (cluster) => {
    const id = (await cluster.cli([...SELECT, '--detach'])).stdout.trim();
    await cluster.redis.hset(`{forestep}:batch:${id}`, 'state', 'uploading', 'updated', Date.now() - 8000);
    expect(await cluster.cli(['result', id])).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/upload of run \w+ was interrupted/),
    });
    for (const role of ['head', 'worker']) cluster.add(role);
    await expectLocalResult(cluster.client([...SELECT, '--json']));
  }));

test.concurrent('a machine with its own address is cut off in mid-run, and later healed', async ({ skip }) => {
  if (process.platform !== 'linux') skip('Network namespaces need Linux.');
  const program = install('ip');
  const ip = (words) => execFileSync(program, words.split(' '));
  const [head, ...hosts] = ['head', 'one', 'two'].map((name) => `forestep-${process.pid}-${name}`);
  if (spawnSync(program, ['netns', 'add', head]).status !== 0) skip('Network namespaces are not allowed here.');
  const cluster = new Cluster();
  cluster.redis = { disconnect() {} };
  const inside = (host, command, args, env) =>
    cluster.track(start(program, ['netns', 'exec', host, command, ...args], { env }));
  const forestep = (host, address, args, env) =>
    inside(
      host,
      process.execPath,
      [process.env.FORESTEP_TEST_ENGINE, ...args, '--redis', `redis://:secret@${address}:6379`],
      env,
    );
  try {
    ip(`-n ${head} link set lo up`);
    for (const [index, host] of hosts.entries()) {
      ip(`netns add ${host}`);
      ip(`-n ${head} link add to${index} type veth peer name uplink netns ${host}`);
      ip(`-n ${head} address add 10.0.${index}.1/24 dev to${index}`);
      ip(`-n ${host} address add 10.0.${index}.2/24 dev uplink`);
      ip(`-n ${head} link set to${index} up`);
      ip(`-n ${host} link set uplink up`);
    }
    const bind = ['--bind', '127.0.0.1', '10.0.0.1', '10.0.1.1'];
    const server = inside(head, install('redis-server'), [
      ...bind,
      '--requirepass',
      'secret',
      '--dir',
      scratch(),
      '--save',
      '',
    ]);
    await until(() => server.stdout.includes('Ready to accept'));
    for (const role of ['scheduler', 'selection']) forestep(head, '127.0.0.1', [role]);
    const worker = (index) =>
      forestep(hosts[index], `10.0.${index}.1`, ['worker', '--threads', 1, '--log-level', 'debug'], sabotaged('slow'));

    const first = worker(0);
    const client = forestep(head, '127.0.0.1', [...SELECT, '--json']);
    await until(() => first.stderr.includes('fit recorded'));
    ip(`-n ${head} link set to0 down`);
    const second = worker(1);
    await expectLocalResult(client);
    expect(second.stderr).toContain('fit recorded');

    await second.stop('SIGTERM');
    ip(`-n ${head} link set to0 up`);
    const again = [...SELECT, '--seed', 2];
    await expectLocalResult(forestep(head, '127.0.0.1', [...again, '--json']), again);
  } finally {
    await cluster.stop();
    for (const host of [head, ...hosts]) spawnSync(program, ['netns', 'delete', host]);
  }
});
