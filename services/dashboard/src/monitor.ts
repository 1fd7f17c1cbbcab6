// This module reads the state of the whole cluster through its indexes.
import {
  type Backlog,
  type BatchStatus,
  countFleetThreads,
  describeBrokenWorkers,
  type JobData,
  lackingServices,
  listBatches,
  measureBacklogs,
  queuePause,
  readHistory,
  type Sample,
  type ServerState,
  type ServiceStatus,
  type Store,
  serverState,
  serviceStatuses,
  totalBacklog,
  writeBlock,
} from '@forestep/cluster';
import { duration, errorMessage, sum } from '@forestep/core';
import type { Queue } from 'bullmq';

export interface RunRow extends BatchStatus {
  /** This covers the whole batch where it has several runs, and otherwise the current step. */
  secondsLeft?: number;
}

export interface Overview {
  trouble: string[];
  /** This is absent while Redis is away. */
  cluster?: {
    fitsPerSecond: number;
    /** The backlog is the waiting work, in fits and in seconds of one thread. */
    backlog: { fits: number; seconds: number };
    history: Sample[];
    queue: { waiting: number; active: number; oldestSeconds: number };
    redis: ServerState;
    services: ServiceStatus[];
    activeCount: number;
    active: RunRow[];
    ended: RunRow[];
  };
}

const WINDOW_MS = 10_000;
const STALLED_MS = 120_000;
const MOST_ACTIVE = 500;
const MOST_ENDED = 30;

/** This measures how fast a counter has risen lately. */
class Rate {
  private readonly samples: [time: number, count: number][] = [];

  add(time: number, count: number): number {
    if (count < (this.samples.at(-1)?.[1] ?? 0)) this.samples.length = 0;
    this.samples.push([time, count]);
    while (time - this.samples[0][0] > WINDOW_MS) this.samples.shift();
    const [since, before] = this.samples[0];
    return time - since < 500 ? 0 : (1000 * (count - before)) / (time - since);
  }
}

export class Monitor {
  private readonly overall = new Rate();
  private rates = new Map<string, Rate>();
  private latest?: { at: number; overview: Promise<Overview> };

  constructor(
    private readonly store: Store,
    private readonly queue: Queue<JobData>,
  ) {}

  /** Viewers who ask at nearly the same time share one reading. */
  overview(): Promise<Overview> {
    if (!this.latest || Date.now() - this.latest.at > 200) {
      const overview = this.read().catch((error: unknown) => {
        const reason =
          this.store.redis.status === 'ready'
            ? `cannot be read: ${errorMessage(error)}`
            : 'is away. Runs go on by themselves when it is back.';
        return { trouble: [`Redis at ${this.store.address.name} ${reason}`] };
      });
      this.latest = { at: Date.now(), overview };
    }
    return this.latest.overview;
  }

  /** `threads` is the batch's share of the workers. */
  private withTimeLeft(batch: BatchStatus, perSecond: number, backlog: Backlog | undefined, threads: number): RunRow {
    const { runs, current } = batch;
    if (perSecond === 0) return batch;
    if (runs.total === 1) return { ...batch, secondsLeft: current && (current.total - current.done) / perSecond };
    return backlog?.isWhole && threads > 0 ? { ...batch, secondsLeft: backlog.seconds / threads } : batch;
  }

  private async read(): Promise<Overview> {
    const { store, queue } = this;
    // This fails at once while Redis is away. BullMQ would wait.
    const now = await store.now();
    const [services, redis, batches, ended, activeCount, fits, counts, [oldest]] = await Promise.all([
      serviceStatuses(store),
      serverState(store),
      listBatches(store, 'active', MOST_ACTIVE),
      listBatches(store, 'ended', MOST_ENDED),
      store.redis.zcard(store.key('active')),
      store.redis.get(store.key('fits')),
      queue.getJobCounts('waiting', 'prioritized', 'active'),
      queue.getWaiting(0, 0),
    ]);
    this.rates = new Map(batches.map(({ id }) => [id, this.rates.get(id) ?? new Rate()]));
    const [backlogs, history, block] = await Promise.all([
      measureBacklogs(store),
      readHistory(store, now),
      writeBlock(store),
    ]);
    const rates = batches.map(({ id, fits }) => (this.rates.get(id) as Rate).add(now, fits));
    const threadsForRate = countFleetThreads(services, store.kernel) / sum(rates);
    const active = batches.map((batch, index) =>
      this.withTimeLeft(batch, rates[index], backlogs.get(batch.id), rates[index] * threadsForRate),
    );

    const kernels = [...new Set([store.kernel, ...active.map(({ kernel }) => kernel)])];
    const strangers = services.filter(({ gone, kernel }) => !gone && !kernels.includes(kernel));
    const stalled = active.filter(({ updated = now }) => now - updated > STALLED_MS).slice(0, 5);
    const pause = await queuePause(store, store.kernel);
    const trouble = [
      ...(pause ? [pause] : []),
      // Heartbeats are writes too, so without writes every service looks gone.
      ...(block
        ? [block]
        : kernels.flatMap(
            (kernel) =>
              lackingServices(
                services.filter(({ problem }) => !problem),
                kernel,
              ) ?? [],
          )),
      ...describeBrokenWorkers(services),
      ...strangers.map(
        ({ role, host, kernel }) =>
          `The ${role} on ${host} has kernel version ${kernel}, not ${store.kernel}, and gets no work. Run the same release everywhere.`,
      ),
      ...stalled.map(
        ({ id, updated = now }) =>
          `Run ${id} may be stalled: no fit has finished for ${duration((now - updated) / 1000)}.`,
      ),
      ...redis.problems,
    ];
    const waiting = {
      waiting: counts.waiting + counts.prioritized,
      active: counts.active,
      oldestSeconds: oldest ? Math.max(0, now - oldest.timestamp) / 1000 : 0,
    };
    return {
      trouble,
      cluster: {
        fitsPerSecond: this.overall.add(now, Number(fits)),
        backlog: totalBacklog(backlogs),
        history,
        queue: waiting,
        redis,
        services: block ? services.map((service) => ({ ...service, gone: false })) : services,
        activeCount,
        active,
        ended,
      },
    };
  }
}
