// A real Redis and real service processes, on loopback.
import { once } from 'node:events';
import { existsSync, readdirSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { Transform } from 'node:stream';
import { Redis } from 'ioredis';
import { scratch } from './files.js';
import { install } from './install.js';
import { CLI, start, until } from './processes.js';

const startCli = (args, options) =>
  start(process.execPath, [process.env.FORESTEP_TEST_ENGINE ?? CLI, ...args], options);

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

const throttled = (bytesPerSecond) =>
  new Transform({
    transform: (data, _, pass) => void setTimeout(pass, (1000 * data.length) / bytesPerSecond, null, data),
  });

export class Cluster {
  processes = [];
  closers = [];
  folder = scratch();

  static async start(roles = ['scheduler', 'selection', 'worker'], redisFlags = [], program = undefined) {
    const cluster = new Cluster();
    cluster.program = program;
    cluster.port = await freePort();
    cluster.url = `redis://127.0.0.1:${cluster.port}`;
    await cluster.startRedis(redisFlags);
    cluster.redis = new Redis(cluster.url, { protocol: 2, maxRetriesPerRequest: null, retryStrategy: () => 50 }).on(
      'error',
      () => {},
    );
    for (const role of roles) cluster[role] = cluster.add(role);
    return cluster;
  }

  async startRedis(flags = []) {
    this.server = this.track(
      start(this.program ?? install('redis-server'), [
        '--port',
        this.port,
        '--bind',
        '127.0.0.1',
        '--dir',
        this.folder,
        '--appendonly',
        'yes',
        // By default a write is put off while the disk is busy with a sync, and killing the server would lose it.
        '--appendfsync',
        'no',
        '--auto-aof-rewrite-percentage',
        0,
        '--save',
        '',
        ...flags,
      ]),
    );
    await until(() => this.server.stdout.includes('Ready to accept'));
  }

  track(running) {
    this.processes.push(running);
    return running;
  }

  /** Services start in an empty folder, and are told of nothing but Redis. The role "head" is that of head.ts. */
  add(role, flags = [], env = {}) {
    if (role === 'head') {
      const head = join(process.env.FORESTEP_TEST_ENGINE, '../head.js');
      return this.track(start(process.execPath, [head], { env: { FORESTEP_REDIS_URL: this.url, ...env } }));
    }
    const defaults = role === 'worker' ? ['--threads', 1, '--log-level', 'debug'] : [];
    return this.track(
      startCli([role, ...defaults, ...flags], { cwd: scratch(), env: { FORESTEP_REDIS_URL: this.url, ...env } }),
    );
  }

  client(args) {
    return this.track(startCli([...args, '--redis', this.url]));
  }

  cli(args) {
    return this.client(args).ended;
  }

  /** Waits until a service has logged its start, and returns it. */
  async started(role, flags = [], env = {}) {
    const service = this.add(role, flags, env);
    await until(() => service.stderr.includes('"started"'));
    return service;
  }

  /** Returns what kills Redis, and starts it again without the writes since now, as a failover does. */
  markWrites() {
    const folder = join(this.folder, 'appendonlydir');
    const name = existsSync(folder) && readdirSync(folder).findLast((own) => own.endsWith('.incr.aof'));
    const file = name ? join(folder, name) : join(this.folder, 'appendonly.aof');
    const { size } = statSync(file);
    return async () => {
      await this.server.stop();
      truncateSync(file, size);
      await this.startRedis();
    };
  }

  /** Starts a sentinel that knows this server as "main", and returns it with its `port`. */
  async startSentinel(downAfterMs = 2000) {
    const [port, config] = [await freePort(), scratch('sentinel.conf')];
    const settings = [`monitor main 127.0.0.1 ${this.port} 1`, `down-after-milliseconds main ${downAfterMs}`];
    writeFileSync(config, `port ${port}\nbind 127.0.0.1\n${settings.map((line) => `sentinel ${line}\n`).join('')}`);
    const sentinel = this.track(start(install('redis-server'), [config, '--sentinel']));
    await until(() => sentinel.stdout.includes('+monitor'));
    return Object.assign(sentinel, { port });
  }

  /** Lets the locks of workers that are known to be dead run out now, where a test is not about that wait. */
  async expireLocks() {
    const [active] = await this.redis.keys('{forestep}:bull:*:active');
    if (!active) return;
    const queue = active.replace(/active$/, '');
    const jobs = await this.redis.lrange(active, 0, -1);
    await this.redis.del(`${queue}stalled-check`, ...jobs.map((job) => `${queue}${job}:lock`));
    if (jobs.length > 0) await this.redis.sadd(`${queue}stalled`, jobs);
  }

  async fits() {
    return Number(await this.redis.get('{forestep}:fits'));
  }

  /** Waits until this many more fits are recorded. */
  async moreFits(count = 1, seconds = undefined) {
    const wanted = (await this.fits()) + count;
    await until(async () => (await this.fits()) >= wanted, seconds);
  }

  /**
   * A way to Redis that can be cut, delayed, or held to some `bytesPerSecond` on each connection. New connections go to its
   * `port`, and come from the loopback address given. After as many as it `answers`, they meet silence.
   */
  async proxy(localAddress = undefined) {
    const sockets = new Set();
    const proxy = { isCut: false, port: this.port, delayMs: 0, answers: Number.POSITIVE_INFINITY };
    const server = createServer((near) => {
      if (proxy.answers-- <= 0) return void sockets.add(near.on('error', () => {}));
      const far = connect({ port: proxy.port, host: '127.0.0.1', localAddress });
      for (const [from, to] of [
        [near, far],
        [far, near],
      ]) {
        sockets.add(from.setNoDelay());
        from.on('error', () => {}).on('close', () => sockets.delete(from) && to.destroy());
        if (proxy.delayMs > 0) from.on('data', (data) => setTimeout(() => to.write(data), proxy.delayMs));
        else if (proxy.bytesPerSecond) from.pipe(throttled(proxy.bytesPerSecond)).pipe(to);
        else from.pipe(to);
      }
      if (proxy.isCut) near.destroy();
    }).listen(0, '127.0.0.1');
    await once(server, 'listening');
    proxy.url = `redis://127.0.0.1:${server.address().port}`;
    proxy.cut = () => {
      proxy.isCut = true;
      for (const socket of sockets) socket.destroy();
    };
    /** Drops all that is sent, and keeps the connections open. */
    proxy.swallow = () => {
      proxy.isCut = true;
      for (const socket of sockets) socket.unpipe().resume();
    };
    this.closers.push(proxy.cut, () => server.close());
    return proxy;
  }

  async stop() {
    this.isStopped = true;
    this.redis.disconnect();
    await Promise.all(this.processes.map((running) => running.stop()));
    for (const close of this.closers) await close();
  }
}

export async function withCluster(roles, use, redisFlags = [], program = undefined) {
  const cluster = await Cluster.start(roles, redisFlags, program);
  try {
    return await use(cluster);
  } finally {
    await cluster.stop();
  }
}

/** The environment of a worker whose threads misbehave; see sabotage.mjs. */
export const sabotaged = (how, label = '') => ({
  NODE_OPTIONS: `--import ${new URL('./sabotage.mjs', import.meta.url)}`,
  SABOTAGE: how,
  SABOTAGE_LABEL: label,
});

/** Starts a dashboard and returns its origin. */
export async function dashboardOf(cluster, flags = [], env = {}) {
  const dashboard = cluster.add('dashboard', ['--port', 0, ...flags], env);
  const origin = await until(() =>
    dashboard.code === undefined
      ? /"url":"([^"]+)"/.exec(dashboard.stderr)?.[1]
      : Promise.reject(new Error(dashboard.stderr)),
  );
  await until(async () => (await fetch(`${origin}/healthz`)).ok);
  return origin;
}

/** A service's /healthz or /metrics. It must have been started with --health-port 0. */
export const monitored = (service, path) => fetch(`http://127.0.0.1:${/"port":(\d+)/.exec(service.stderr)[1]}${path}`);
