// The waiting work, by which the fleet is scaled and time left is estimated, and the last hour's samples.
import { sum } from '@forestep/core';
import * as z from 'zod';
import { countFleetThreads, type ServiceStatus } from './health.js';
import type { Store } from './store.js';

export interface Backlog {
  /** The fits of the open rounds, and as many again for each run that has not started. */
  fits: number;
  /** The work's time on one thread. Once some runs of a batch are done, it covers the whole of the others. */
  seconds: number;
  isWhole: boolean;
}

type Counts = [
  id: string,
  fits: number,
  pendingMs: number,
  spentMs: number,
  running: number,
  queued: number,
  done: number,
  spentByRunning?: number[],
];

/** A run that is going has at least this share of a usual run left, however long it has taken. */
const LEAST_LEFT = 0.15;

/**
 * Returns the work that a batch has left, in the unit of `spent`. Runs are admitted together and end in waves, so what
 * those that are `going` have spent must be known: taking them to be half done errs threefold at the start of a wave.
 */
export function estimateWorkLeft({
  spent,
  going,
  queued,
  done,
}: Record<'spent' | 'queued' | 'done', number> & { going: number[] }): number {
  const ended = Math.max(0, spent - sum(going));
  // The shortest runs end first, so those that are going also count, with the least that they will take.
  const usual =
    (ended + sum(going.map((own) => Math.max(ended / done, own * (1 + LEAST_LEFT))))) / (done + going.length);
  return usual * queued + sum(going.map((own) => Math.max(usual - own, LEAST_LEFT * usual)));
}

/** Returns the waiting work of each active batch, by its id. */
export async function measureBacklogs(store: Store): Promise<Map<string, Backlog>> {
  const all = await store.script<Counts[]>('countBacklogs', []);
  return new Map(
    all.map(([id, fits, pendingMs, spent, running, queued, done, going = []]) => {
      const scale = running > 0 ? 1 + queued / running : 0;
      const leftMs = done > 0 ? estimateWorkLeft({ spent, going, queued, done }) : scale * pendingMs;
      return [id, { fits: Math.round(scale * fits) || queued + running, seconds: leftMs / 1000, isWhole: done > 0 }];
    }),
  );
}

export function totalBacklog(backlogs: Map<string, Backlog>): Omit<Backlog, 'isWhole'> {
  const all = [...backlogs.values()];
  return { fits: sum(all.map(({ fits }) => fits)), seconds: sum(all.map(({ seconds }) => seconds)) };
}

export const SAMPLE_MS = 5000;
const HOUR_MS = 3_600_000;

/** `fits` counts all that were ever recorded. */
const sampleSchema = z.object({
  time: z.number(),
  fits: z.number(),
  pending: z.number(),
  threads: z.number(),
  busy: z.number(),
});

export type Sample = z.output<typeof sampleSchema>;

/** Of several schedulers, the first to come in each period records it. */
export async function recordSample(store: Store, services: ServiceStatus[], pending: number): Promise<void> {
  const { redis } = store;
  if (!(await redis.set(store.key('sampled'), '', 'PX', SAMPLE_MS - 500, 'NX'))) return;
  const sample: Sample = {
    time: await store.now(),
    fits: Number(await redis.get(store.key('fits'))),
    pending,
    threads: countFleetThreads(services, store.kernel),
    busy: sum(services.map(({ gone, busy }) => (gone ? 0 : busy))),
  };
  await redis.rpush(store.key('history'), JSON.stringify(sample));
  await redis.ltrim(store.key('history'), -HOUR_MS / SAMPLE_MS, -1);
}

export async function readHistory(store: Store, now: number): Promise<Sample[]> {
  const samples = (await store.redis.lrange(store.key('history'), 0, -1)).map((json) =>
    sampleSchema.parse(JSON.parse(json)),
  );
  return samples.filter(({ time }) => now - time <= HOUR_MS);
}
