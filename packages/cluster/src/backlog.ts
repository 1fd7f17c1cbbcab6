// This module measures the waiting work, by which the fleet is scaled and time left is estimated. It also keeps the
// last hour's samples.
import { sum } from '@forestep/core';
import * as z from 'zod';
import { countFleetThreads, type ServiceStatus } from './health.js';
import type { Store } from './store.js';

export interface Backlog {
  /** This counts the fits of the open rounds, and as many again for each run that has not started. */
  fits: number;
  /**
   * This is the time that the work would take on one thread. Once some runs of a batch are done, this covers the whole
   * of the others.
   */
  seconds: number;
  isWhole: boolean;
}

type Counts = [id: string, fits: number, pendingMs: number, spentMs: number, ...runs: number[]];

/** Returns the waiting work of each active batch, by its id. */
export async function measureBacklogs(store: Store): Promise<Map<string, Backlog>> {
  const all = await store.script<Counts[]>('countBacklogs', []);
  return new Map(
    all.map(([id, fits, pendingMs, spentMs, running, queued, done]) => {
      const scale = running > 0 ? 1 + queued / running : 0;
      // A run that is going is on average half done.
      const wholeMs = (spentMs / (done + running / 2)) * (queued + running / 2);
      const seconds = Math.max(done > 0 ? wholeMs : 0, scale * pendingMs) / 1000;
      return [id, { fits: Math.round(scale * fits) || queued + running, seconds, isWhole: done > 0 }];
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
