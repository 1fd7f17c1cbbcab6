// The state of the whole cluster, read through its indexes.
import {
  countFleetThreads,
  describeBrokenWorkers,
  despiteBlock,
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
import { duration, errorMessage } from '@forestep/core';
import type { Queue } from 'bullmq';
import { Rate, TimeLeft } from './pace.js';
import type { RunReader, RunRow } from './runs.js';

export interface Overview {
  trouble: string[];
  /** Absent while Redis is away. */
  cluster?: {
    isWritable: boolean;
    /** The fits that were ever recorded, by any worker. */
    fits: number;
    fitsPerSecond: number;
    /** The waiting work, in fits and in seconds of one thread. */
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

const THROUGHPUT_MS = 10_000;
const STALLED_MS = 120_000;
const MOST_ACTIVE = 500;
const MOST_ENDED = 30;

/** A worker that has stepped aside is there, and has a sentence of its own. */
function describeLacking(services: ServiceStatus[], kernel: number): string[] {
  const present = services.map((service) => ({ ...service, problem: undefined }));
  const areAllAside = countFleetThreads(services, kernel) === 0 && countFleetThreads(present, kernel) > 0;
  return [
    lackingServices(present, kernel) ?? [],
    areAllAside ? 'Every worker has stepped aside, so runs wait.' : [],
  ].flat();
}

export class Monitor {
  private readonly overall = new Rate(THROUGHPUT_MS);
  private readonly timeLeft = new TimeLeft();
  private writableAt = 0;
  private latest?: { at: number; overview: Promise<Overview> };

  constructor(
    private readonly store: Store,
    private readonly queue: Queue<JobData>,
    private readonly reader: RunReader,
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

  private async read(): Promise<Overview> {
    const { store, queue, reader } = this;
    // This fails at once while Redis is away. BullMQ would wait.
    const now = await store.now();
    const [services, redis, batches, ended, activeCount, fits, counts, [oldest]] = await Promise.all([
      serviceStatuses(store),
      serverState(store),
      listBatches(store, 'active', MOST_ACTIVE).then((found) => reader.withOptions(found)),
      listBatches(store, 'ended', MOST_ENDED).then((found) => reader.withOptions(found)),
      store.redis.zcard(store.key('active')),
      store.redis.get(store.key('fits')),
      queue.getJobCounts('waiting', 'prioritized', 'active'),
      queue.getWaiting(0, 0),
    ]);
    const [backlogs, history, block] = await Promise.all([
      measureBacklogs(store),
      readHistory(store, now),
      writeBlock(store),
    ]);
    if (!block) this.writableAt = now;
    const left = this.timeLeft.estimate(now, batches, backlogs);
    const active = batches.map((batch, index) => ({ ...batch, secondsLeft: left[index] }));

    const kernels = [...new Set([store.kernel, ...active.map(({ kernel }) => kernel)])];
    const strangers = services.filter(({ gone, kernel }) => !gone && !kernels.includes(kernel));
    const stalled = active.filter(({ updated = now }) => now - updated > STALLED_MS).slice(0, 5);
    const pause = await queuePause(store, store.kernel);
    const trouble = [
      ...(pause ? [pause] : []),
      // Heartbeats are writes too, so without writes every service looks gone.
      ...(block ? [block] : kernels.flatMap((kernel) => describeLacking(services, kernel))),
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
        isWritable: !block,
        fits: Number(fits),
        fitsPerSecond: this.overall.add(now, Number(fits)),
        backlog: totalBacklog(backlogs),
        history,
        queue: waiting,
        redis,
        services: block ? despiteBlock(services, this.writableAt) : services,
        activeCount,
        active,
        ended,
      },
    };
  }
}
