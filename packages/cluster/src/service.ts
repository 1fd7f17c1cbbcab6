// The scheduler, the worker and the selection service share this frame. It gives them a patient connection, logs,
// metrics, a heartbeat, loops that survive errors, and a stop within a deadline.
import { randomUUID } from 'node:crypto';
import { hostname } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { errorMessage, VERSION } from '@forestep/core';
import type { Redis } from 'ioredis';
import { type Logger, pino } from 'pino';
import { Gauge, Registry } from 'prom-client';
import { parseAddress } from './address.js';
import { createConnection } from './connection.js';
import { HEARTBEAT_MS, type Heartbeat, serverState } from './health.js';
import { serveMonitoring } from './monitoring.js';
import type { ServiceOptions } from './options.js';
import { explainBlock, explainRefusal } from './replies.js';
import { listBatches } from './status.js';
import { Store } from './store.js';

/** A service sleeps this long when it has nothing to do and nobody wakes it. */
export const IDLE_MS = 250;
const REPEAT_WARNING_MS = 30_000;

export function createLogger(role: string, level: string): Logger {
  return pino({ level, base: { role, host: hostname(), pid: process.pid } }, pino.destination({ fd: 2, sync: true }));
}

export class Service {
  readonly id = `${hostname()}-${process.pid}-${randomUUID().slice(0, 4)}`;
  readonly store: Store;
  readonly log: Logger;
  readonly registry = new Registry();
  /** What the heartbeat says besides the basics. */
  details: () => Partial<Heartbeat> = () => ({});
  /** Why the service cannot do its work, if it cannot. */
  problem: string | undefined;
  private readonly connections: Redis[] = [];
  private bulk: Store | undefined;
  private readonly warnedAt = new Map<string, number>();

  constructor(
    readonly role: Heartbeat['role'],
    readonly options: ServiceOptions,
    readonly stopping: AbortSignal,
  ) {
    const address = parseAddress(options);
    this.log = createLogger(role, options.logLevel);
    this.store = new Store(createConnection(address, true), address);
    this.connections.push(this.store.redis);
  }

  /** A second connection for columns and pieces, so that locks and heartbeats never wait behind them. */
  get bulkStore(): Store {
    if (this.bulk) return this.bulk;
    const { address } = this.store;
    const redis = createConnection(address, true).on('error', (error) => this.warnOfWaiting(error));
    this.connections.push(redis);
    // A connection that only reads would not notice a failover, and would go on reading from the old server.
    this.store.redis.on('close', () => redis.status === 'ready' && redis.stream.destroy());
    this.bulk = new Store(redis, address);
    return this.bulk;
  }

  /** Only messages are logged: an error object of ioredis carries its command, which may be AUTH. */
  warn(problem: unknown): void {
    const message =
      explainBlock(problem, this.store.address) ?? (errorMessage(problem) || 'the connection was refused');
    if (Date.now() - (this.warnedAt.get(message) ?? 0) < REPEAT_WARNING_MS) return;
    if (this.warnedAt.size > 100) this.warnedAt.clear();
    this.warnedAt.set(message, Date.now());
    this.log.warn(message);
  }

  gauge(name: string, help: string, read?: () => number): Gauge {
    const gauge: Gauge = new Gauge({
      name: `forestep_${name}`,
      help,
      registers: [this.registry],
      collect: read && (() => gauge.set(read())),
    });
    return gauge;
  }

  /** Calls `step` until the service stops. It returns how long to sleep; with `wakes`, a message cuts that short. */
  async loop(step: () => Promise<number>, { wakes = false, until = this.stopping } = {}): Promise<void> {
    let isWoken = false;
    let interrupt = (): void => {};
    const wake = (): void => {
      isWoken = true;
      interrupt();
    };
    if (wakes) this.listen(wake);
    until.addEventListener('abort', wake);
    while (!until.aborted) {
      isWoken = false;
      const pause = await step().catch((error: unknown) => {
        if (!until.aborted) this.warn(error);
        return 1000;
      });
      if (isWoken || pause === 0) continue;
      await new Promise<void>((resolve) => {
        const timer = setTimeout(resolve, pause);
        interrupt = () => {
          clearTimeout(timer);
          resolve();
        };
      });
    }
  }

  /** Runs `work`, which must end soon after `stopping` aborts. Past the deadline the service closes without it. */
  async run(work: () => Promise<unknown>): Promise<void> {
    const { store, options, stopping } = this;
    const isUp = (): boolean => store.redis.status === 'ready';
    this.gauge('redis_up', 'Whether the service reaches Redis.', () => Number(isUp()));
    this.gauge('resident_memory_bytes', "The process's memory.", () => process.memoryUsage.rss());
    const where = { host: options.healthHost, port: options.healthPort ?? 0 };
    const closed = new AbortController();
    const refused = new Promise<never>((_, reject) => {
      store.redis.on('error', (error) => {
        const refusal = explainRefusal(error, store.address);
        if (refusal) reject(refusal);
        else this.warnOfWaiting(error);
      });
    });
    const stopped = new Promise((resolve) =>
      stopping.aborted ? resolve(undefined) : stopping.addEventListener('abort', resolve),
    );
    try {
      const server =
        options.healthPort === undefined
          ? undefined
          : await serveMonitoring(where, this.registry, () =>
              isUp() && !stopping.aborted ? this.problem : 'Redis is away, or the service is stopping',
            );
      closed.signal.addEventListener('abort', () => server?.close().closeAllConnections());
      await Promise.race([refused, stopped, store.redis.ping().catch(() => {})]);
      if (stopping.aborted) return;
      void this.loop(() => this.beat(), { until: closed.signal });
      void this.loop(() => this.lookAround());
      this.log.info(
        { redis: store.address.name, kernel: store.kernel, monitoring: server?.address(), ...this.details() },
        'started',
      );
      const deadline = stopped.then(() => sleep(1000 * options.drain + 2000, undefined, { ref: false }));
      await Promise.race([refused, work(), deadline, stopped.then(() => (isUp() ? deadline : undefined))]);
    } finally {
      closed.abort();
      if (isUp()) await Promise.race([store.redis.hdel(store.key('services'), this.id).catch(() => {}), sleep(500)]);
      for (const redis of this.connections) redis.disconnect();
    }
    this.log.info('stopped');
  }

  private warnOfWaiting(error: unknown): void {
    this.warn(`Waiting for Redis at ${this.store.address.name}: ${errorMessage(error)}`);
  }

  private listen(wake: () => void): void {
    const redis = createConnection(this.store.address, true).on('message', wake);
    this.connections.push(redis);
    redis
      .subscribe(this.store.key('wake', this.role))
      .catch((error: unknown) => this.warn(`Polling only: ${errorMessage(error)}`));
  }

  private async beat(): Promise<number> {
    const { role, store } = this;
    const heartbeat: Heartbeat = {
      role,
      host: hostname(),
      pid: process.pid,
      version: VERSION,
      kernel: store.kernel,
      memory: process.memoryUsage.rss(),
      problem: this.problem,
      ...this.details(),
    };
    await store.script('heartbeat', [this.id, JSON.stringify(heartbeat)]);
    return HEARTBEAT_MS;
  }

  private async lookAround(): Promise<number> {
    for (const problem of (await serverState(this.store)).problems) this.warn(problem);
    for (const { id, kernel } of await listBatches(this.store, 'active', 20)) {
      if (!this.store.serves(kernel))
        this.warn(`Leaving run ${id} alone: it needs kernel version ${kernel}, and this is ${this.store.kernel}.`);
    }
    return 5000;
  }
}
