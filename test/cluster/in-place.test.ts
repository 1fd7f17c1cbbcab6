// Workers that read a table where it lies: on a shared disk, or in a real S3 server.
import { execFileSync, spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { range } from '@forestep/core';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { withCluster } from '../support/cluster.js';
import { simpleTable } from '../support/data.js';
import { csvFile, scratch } from '../support/files.js';
import { install } from '../support/install.js';
import { FEW, folderOf, parquetBytes, parquetFiles, sparseTable } from '../support/parquet.js';
import { cli, cliJson, start, until } from '../support/processes.js';
import { describeStore, KEYS, NO_STORE, ObjectStore } from '../support/store.js';

const files = parquetFiles(
  sparseTable((_, __, row) => ({ year: 2019 + Math.floor(row / 70_000) })),
  { by: 'year' },
);
const folder = folderOf(files);
const here = scratch('here');
const FILES = ['result.json', 'model.forestep'];
const store = await ObjectStore.start();

beforeAll(async () => {
  await cli(['select', folder, ...FEW, '--out', here]);
  await store?.put(files, 'table');
});
afterAll(() => store?.stop());

function client(cluster, words, env = describeStore(store.url)) {
  return cluster.track(
    start(process.execPath, [process.env.FORESTEP_TEST_ENGINE, ...words, '--redis', cluster.url], { env }),
  );
}

async function expectFiles(running, out, wanted = here) {
  expect((await running.ended).code, running.stderr).toBe(0);
  for (const name of FILES)
    expect(readFileSync(join(out, name)).equals(readFileSync(join(wanted, name))), name).toBe(true);
}

const listColumns = ({ redis }) => redis.keys('{forestep}:column:*');

describe.concurrent('on a disk', () => {
  test('without --shared the bytes go through Redis, to a worker that may read nothing', () =>
    withCluster(['head'], async (cluster) => {
      const out = scratch('run');
      const running = cluster.client(['select', folder, ...FEW, '--out', out]);
      await until(() => running.stderr.includes('Submitted'));
      expect((await listColumns(cluster)).length).toBeGreaterThan(0);
      cluster.add('worker');
      await expectFiles(running, out);
    }));

  test('with it Redis has none, a worker that may not read steps aside, and a damaged model is fitted again', () =>
    withCluster(['head'], async (cluster) => {
      const id = (await cluster.cli(['select', folder, ...FEW, '--shared', '--detach'])).stdout.trim();
      expect(await listColumns(cluster)).toEqual([]);
      const barred = cluster.add('worker', ['--allow-read', scratch()]);
      await until(() => /Stepping aside .* it cannot read a table: .*--allow-read/.test(barred.stderr));
      cluster.add('worker', [], { FORESTEP_ALLOW_READ: folder });
      const [first, second] = [scratch('run'), scratch('run')];
      await expectFiles(cluster.client(['result', id, '--out', first]), first);
      await cluster.redis.hset(`{forestep}:run:${id}.0:forest`, '0', 'damaged');
      const again = cluster.client(['result', id, '--out', second]);
      await expectFiles(again, second);
      expect(again.stderr).toContain('damaged in Redis, so it is fitted again');
    }));

  test('a file that vanishes fails the run by name, and no worker steps aside', () =>
    withCluster(['head'], async (cluster) => {
      const own = folderOf(parquetFiles(sparseTable()));
      const running = cluster.client(['select', own, ...FEW, '--shared']);
      await until(() => running.stderr.includes('Submitted'));
      rmSync(join(own, 'part-1.parquet'));
      const worker = cluster.add('worker', ['--allow-read', own]);
      expect(await running.ended).toMatchObject({
        code: 1,
        stderr: expect.stringContaining('part-1.parquet has vanished'),
      });
      expect(worker.stderr).not.toContain('Stepping aside');
    }));

  test('of groups that went through Redis, only the one whose model is damaged is fitted again', () =>
    withCluster(['head', 'worker'], async (cluster) => {
      const words = [
        'select',
        csvFile(simpleTable(300, (_, __, row) => ({ g: row % 3 }))),
        '--target',
        'y',
        '--by',
        'g',
        '--trees',
        10,
      ];
      const [first, second] = [scratch('run'), scratch('run')];
      const [, id] = /Submitted run (\w+)/.exec((await cluster.cli([...words, '--out', first])).stderr);
      const fits = await cluster.fits();
      await cluster.redis.del(`{forestep}:run:${id}.1:forest`);
      expect((await cluster.cli(['result', id])).stderr).toContain(
        'To fit it again, run the command that submitted it',
      );
      await expectFiles(cluster.client([...words, '--out', second]), second, first);
      expect(await cluster.fits()).toBeLessThan(1.6 * fits);
    }));
});

describe.concurrent('in a store', () => {
  test('threads read it, whether it is slow, throttles or breaks off, by a prefix or a pattern', async ({ skip }) => {
    if (!store) skip(NO_STORE);
    const proxy = await store.proxy();
    proxy.fault = () => ['throttle', 'cut', 'slow'][proxy.requests.length % 11];
    for (const source of ['s3://lake/table', 's3://lake/table/year=*/*.parquet']) {
      const out = scratch('run');
      const { stderr, code } = await cli(['select', source, ...FEW, '--out', out], { env: describeStore(proxy.url) });
      await expectFiles({ stderr, ended: { code } }, out);
    }
  });

  test('a listing of several pages, text, and a profile', async ({ skip }) => {
    if (!store) skip(NO_STORE);
    const one = parquetBytes({ a: [1] });
    const many = await store.put(
      range(1100).map((part) => [`part-${part}.parquet`, one]),
      'many',
    );
    await store.put([['rows.csv', 'a,b\n1,2\n3,4\n']], 'text');
    const config = scratch('config');
    writeFileSync(
      config,
      `[profile lake]\nendpoint_url = ${store.url}\naws_access_key_id = ${KEYS.accessKeyId}\naws_secret_access_key = ${KEYS.secretAccessKey}\n`,
    );
    const env = { ...describeStore(undefined, {}), AWS_PROFILE: 'lake', AWS_CONFIG_FILE: config };
    expect((await cliJson(['inspect', many], { env })).rows).toBe(1100);
    expect((await cliJson(['inspect', 's3://lake/text/rows.csv'], { env })).rows).toBe(2);
  });

  test.for([
    ['s3://lake/none', KEYS, /is no object, and has no Parquet file/],
    ['s3://sea/table', KEYS, /has no bucket/],
    ['s3://lake/table', { ...KEYS, secretAccessKey: 'hunter2' }, /The store refuses s3:\/\/lake\/table\/ \(403/],
    ['s3://lake/table', {}, /There is no key/],
  ])('%s with %j is refused by its cause', async ([source, keys, message], { skip }) => {
    if (!store) skip(NO_STORE);
    const { code, stderr } = await cli(['select', source, ...FEW], { env: describeStore(store.url, keys) });
    expect([code, stderr]).toEqual([2, expect.stringMatching(message)]);
    expect(stderr).not.toMatch(/hunter2|AKIA/);
  });

  test('a Delta table is its current version, also from one of its partitions', async ({ skip }) => {
    if (!store) skip(NO_STORE);
    const actions = [{ add: { path: 'day=1/old' } }, { remove: { path: 'day=1/old' } }, { add: { path: 'day=1/new' } }];
    const log = actions.map((action, at) => [
      `_delta_log/${String(at).padStart(20, '0')}.json`,
      JSON.stringify(action),
    ]);
    const data = Object.entries({ old: [1], new: [2, 3] }).map(([name, y]) => [`day=1/${name}`, parquetBytes({ y })]);
    const table = await store.put([...log, ...data], 'delta');
    for (const path of [table, `${table}/day=1`])
      expect((await cliJson(['inspect', path], { env: describeStore(store.url) })).rows).toBe(2);
  });

  test('retries have a bound', async ({ skip }) => {
    if (!store) skip(NO_STORE);
    const proxy = Object.assign(await store.proxy(), { fault: () => 'throttle' });
    const { stderr } = await cli(['select', 's3://lake/table/', ...FEW], { env: describeStore(proxy.url) });
    expect(stderr).toContain('The store has not given s3://lake/table/ for 10 s (503 SlowDown)');
  });

  test('each worker uses its own key, which is stored nowhere, and one without steps aside', async ({ skip }) => {
    if (!store) skip(NO_STORE);
    await withCluster(['head'], async (cluster) => {
      const out = scratch('run');
      const running = client(cluster, ['select', 's3://lake/table', ...FEW, '--out', out]);
      const keyless = cluster.add('worker', ['--allow-read', 's3://lake'], describeStore(store.url, {}));
      await until(() => /Stepping aside .* There is no key for s3:/.test(keyless.stderr));
      expect(await listColumns(cluster)).toEqual([]);
      cluster.add('worker', ['--allow-read', 's3://lake/table'], describeStore(store.url));
      await expectFiles(running, out);
      await cluster.server.stop('SIGTERM');
      const stored = [cluster.folder, out].flatMap((own) =>
        readdirSync(own, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile()),
      );
      const texts = [
        ...stored.map(({ path, name }) => readFileSync(join(path, name), 'latin1')),
        ...cluster.processes.map(({ stderr }) => stderr),
      ];
      const secrets = [...Object.values(KEYS), store.url];
      expect(texts.some((text) => text.includes('s3://lake/table/year=2019'))).toBe(true);
      expect(secrets.filter((secret) => texts.some((text) => text.includes(secret)))).toEqual([]);
    });
  });

  test.for([
    ['is replaced', (key) => store.put([[key, files[0][1]]], ''), 'has changed'],
    ['vanishes', (key) => store.remove(key), 'has changed or vanished'],
  ])('an object that %s fails the run by name', async ([name, harm, words], { skip }) => {
    if (!store) skip(NO_STORE);
    const prefix = name.replace(' ', '-');
    const source = await store.put(files, prefix);
    await withCluster(['head'], async (cluster) => {
      const running = client(cluster, ['select', source, ...FEW]);
      await until(() => running.stderr.includes('Submitted'));
      await harm(`${prefix}/${files[1][0]}`);
      cluster.add('worker', ['--allow-read', source], describeStore(store.url));
      expect(await running.ended).toMatchObject({
        code: 1,
        stderr: expect.stringContaining(`${source}/${files[1][0]} ${words}`),
      });
    });
  });
});

test('a store that is killed and restarts during a run is waited for', async ({ skip }) => {
  if (!store) skip(NO_STORE);
  await withCluster(['head'], async (cluster) => {
    const [out, proxy] = [scratch('run'), await store.proxy()];
    const running = client(cluster, ['select', 's3://lake/table', ...FEW, '--out', out]);
    await until(() => running.stderr.includes('Submitted'));
    const worker = cluster.add('worker', ['--allow-read', 's3://lake'], describeStore(proxy.url));
    proxy.fault = () => (proxy.requests.length > 3 ? 'throttle' : undefined);
    await until(() => proxy.requests.length > 5);
    await store.server.stop();
    proxy.fault = () => undefined;
    await store.restart();
    await expectFiles(running, out);
    expect(worker.stderr).not.toContain('fit failed');
  });
});

test('machines of their own, with a slow link to the store, draw and sweep as threads do', async ({ skip }) => {
  if (!store) skip(NO_STORE);
  if (process.platform !== 'linux') skip('Network namespaces need Linux.');
  const program = install('ip');
  const ip = (words) => execFileSync(program, words.split(' '));
  const [hub, ...hosts] = ['hub', 'one', 'two'].map((name) => `forestep-${process.pid}-${name}`);
  if (spawnSync(program, ['netns', 'add', hub]).status !== 0) skip('Network namespaces are not allowed here.');
  // On noise nothing is selected, so no time goes into a centre.
  const noise = parquetFiles(
    sparseTable(({ noise: y }) => ({ y })),
    { files: 40 },
  );
  const [source, local] = [await store.put(noise, 'noise'), scratch('local')];
  const words = ['--target', 'y', '--trees', 10];
  try {
    await withCluster(['head'], async (cluster) => {
      const inside = (host, args, env) =>
        cluster.track(start(program, ['netns', 'exec', host, process.execPath, ...args], { env }));
      // Redis and the store stay on this machine's loopback. The hub reaches them through sockets in a folder.
      const relays = [cluster.port, store.ports[0]].map((port) => {
        const path = scratch('relay');
        const server = createServer((near) =>
          near
            .on('error', () => {})
            .pipe(connect(port, '127.0.0.1').on('error', () => {}))
            .pipe(near),
        );
        cluster.closers.push(() => server.close());
        server.listen(path);
        return path;
      });
      const relay = `for (const [at, path] of ${JSON.stringify(relays)}.entries()) net.createServer((near) => near.on('error', () => {}).pipe(net.connect(path).on('error', () => {})).pipe(near)).listen(7000 + at)`;
      inside(hub, ['-e', relay]);
      const workers = hosts.map((host, at) => {
        ip(`netns add ${host}`);
        ip(`-n ${hub} link add to${at} type veth peer name uplink netns ${host}`);
        for (const [side, link, end] of [
          [hub, `to${at}`, 1],
          [host, 'uplink', 2],
        ]) {
          ip(`-n ${side} address add 10.0.${at}.${end}/24 dev ${link}`);
          ip(`-n ${side} link set ${link} up`);
        }
        ip(`netns exec ${hub} tc qdisc add dev to${at} root tbf rate 40mbit burst 64kb latency 200ms`);
        const flags = [
          '--redis',
          `redis://10.0.${at}.1:7000`,
          '--threads',
          1,
          '--log-level',
          'debug',
          '--allow-read',
          's3://lake',
        ];
        return inside(
          host,
          [process.env.FORESTEP_TEST_ENGINE, 'worker', ...flags],
          describeStore(`http://10.0.${at}.1:7001`),
        );
      });
      await until(() => workers.every(({ stderr }) => stderr.includes('"started"')));
      const [there, sent, disk] = [scratch('there'), scratch('sent'), folderOf(noise)];
      const running = [
        client(cluster, ['select', source, ...words, '--out', there]),
        client(cluster, ['select', disk, ...words, '--out', sent]),
      ];
      expect(await cliJson(['select', disk, ...words, '--out', local, '--threads', 3])).toMatchObject({
        selected: [],
        sweptRows: 204_000,
      });
      await expectFiles(running[0], there, local);
      await expectFiles(running[1], sent, local);
      for (const { stderr } of workers) expect(stderr).toContain('fit recorded');
    });
  } finally {
    for (const host of [hub, ...hosts]) spawnSync(program, ['netns', 'delete', host]);
  }
});
