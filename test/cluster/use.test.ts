import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { result, simulate, submit } from 'forestep';
import { expect, test } from 'vitest';
import { freePort, sabotaged, withCluster } from '../support/cluster.js';
import { simpleTable } from '../support/data.js';
import { scratch } from '../support/files.js';
import { install } from '../support/install.js';
import { cli, startCli, until } from '../support/processes.js';
import { addTeam } from './team.js';
import { expectLocalResult, SELECT } from './work.js';

test.concurrent('a run outlives its client, is joined by the same work, gives the local files, and frees its columns', () =>
  withCluster(['head'], async (cluster) => {
    const client = cluster.client(SELECT);
    const id = await until(() => /Submitted run (\w+)/.exec(client.stderr)?.[1]);
    expect((await client.stop('SIGINT')).code).toBe(130);
    expect(await cluster.cli([...SELECT, '--detach'])).toMatchObject({
      stdout: `${id}\n`,
      stderr: expect.stringContaining('Joined'),
    });
    cluster.add('worker');

    const [here, there] = [scratch('here'), scratch('there')];
    expect((await cluster.cli(['result', id, '--out', there])).stdout).toBe(
      (await cli([...SELECT, '--out', here])).stdout,
    );
    for (const name of ['result.json', 'model.forestep'])
      expect(readFileSync(join(there, name)).equals(readFileSync(join(here, name)))).toBe(true);
    expect((await cluster.cli(['runs'])).stdout).toMatch(new RegExp(`${id} +done`));
    expect((await cluster.cli(['runs', '--prefix', 'other-team'])).stdout).toContain('no runs');
    await until(async () => (await cluster.redis.keys('*:column:*')).length === 0);

    cluster.add('scheduler', ['--keep-hours', 0.0001]);
    await until(async () => (await cluster.redis.keys(`*${id}*`)).length === 0);
  }));

test.concurrent('a small run passes a hundred large ones, which share their columns', () =>
  withCluster(['head'], async (cluster) => {
    const redis = cluster.url;
    const large = simulate({ rows: 1500 });
    for (let seed = 0; seed < 100; seed++) await submit(large, { target: 'y', seed, redis });
    expect(await cluster.redis.keys('*:column:*:users')).toHaveLength(26);
    const worker = cluster.add('worker', [], sabotaged('slow'));
    await cluster.moreFits(3);

    const before = worker.stderr.length;
    const id = await submit(simpleTable(100), { target: 'y', trees: 20, shadows: 0, redis });
    await result(id, { redis });
    const jobs = worker.stderr.slice(before).match(/.*fit recorded/g);
    // Turn by turn, each of its jobs would wait for a hundred others.
    expect(jobs.filter((line) => !line.includes(id)).length).toBeLessThan(60);
  }));

test.concurrent('TLS and the documented ACL user come through the URL, and services serve health and metrics without logging the password', async () => {
  const folder = scratch();
  const [cert, key, port] = [join(folder, 'cert.pem'), join(folder, 'key.pem'), await freePort()];
  execFileSync(
    install('openssl'),
    [
      ...'req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1'.split(' '),
      '-keyout',
      key,
      '-out',
      cert,
    ],
    { stdio: 'ignore' },
  );
  const flags = ['--tls-port', port, '--tls-cert-file', cert, '--tls-key-file', key, '--tls-auth-clients', 'no'];
  await withCluster(
    [],
    async (cluster) => {
      await addTeam(cluster);
      const untrusted = `rediss://team:s3cr%40t@127.0.0.1:${port}`;
      expect((await cli(['runs', '--redis', untrusted])).stderr).toContain('certificate');
      cluster.url = `${untrusted}?ca=${encodeURIComponent(cert)}`;
      const services = ['scheduler', 'selection', 'worker'].map((role) =>
        cluster.add(role, ['--prefix', 'team', '--health-port', 0]),
      );
      await expectLocalResult(cluster.client([...SELECT, '--prefix', 'team', '--json']));

      const origins = services.map(({ stderr }) => `http://127.0.0.1:${/"port":(\d+)/.exec(stderr)[1]}`);
      for (const origin of origins) {
        expect((await fetch(`${origin}/healthz`)).status).toBe(200);
        execFileSync(install('promtool'), ['check', 'metrics'], {
          input: await (await fetch(`${origin}/metrics`)).text(),
        });
      }
      await cluster.server.stop();
      await until(async () => (await fetch(`${origins[2]}/healthz`)).status === 503);
      for (const service of services)
        expect(await service.stop('SIGTERM')).toMatchObject({ code: 0, stderr: expect.not.stringContaining('s3cr') });
    },
    flags,
  );
});

test.concurrent('up serves a run, stops on Ctrl-C, and keeps the run for its next start', async () => {
  const dir = scratch('cluster');
  let exported: string | undefined;
  for (const attempt of ['Submitted', 'Joined']) {
    // The second start is in the shell where the first one's URL was exported.
    const port = exported ? [] : ['--redis-port', 0];
    install('redis-server');
    const up = startCli(['up', '--dir', dir, ...port, '--port', 0, '--threads', 1], {
      env: { FORESTEP_REDIS_URL: exported },
    });
    try {
      const url = await until(() => /redis:\S+/.exec(up.stdout)?.[0]);
      expect(url).toBe(exported ?? url);
      exported = url;
      const client = startCli([...SELECT, '--json'], { env: { FORESTEP_REDIS_URL: url } });
      await expectLocalResult(client);
      expect(client.stderr).toContain(attempt);
      expect(await (await fetch(/http:\S+/.exec(up.stdout)[0])).text()).toContain('y in table.csv');
      expect(await up.stop('SIGINT')).toMatchObject({ code: 0, stderr: '' });
      expect((await cli(['runs', '--redis', url])).stderr).toContain('Cannot reach Redis');
    } finally {
      await up.stop();
    }
  }
});

test.concurrent('without redis-server, up says how to get it', async () => {
  expect(await cli(['up'], { env: { PATH: scratch() } })).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('apt install redis-server'),
  });
});

test.concurrent('up does not say that it is up with a token that the dashboard refuses', async () => {
  install('redis-server');
  expect(await cli(['up', '--dir', scratch('cluster')], { env: { FORESTEP_TOKEN: 'short' } })).toMatchObject({
    code: 2,
    stdout: '',
    stderr: expect.stringContaining('at least 16 characters'),
  });
});
