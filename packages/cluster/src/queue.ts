// The BullMQ queue of fits. A job only names a pending task; the run's keys hold the truth.
import { taskSchema } from '@forestep/runs';
import { Queue } from 'bullmq';
import * as z from 'zod';
import type { Store } from './store.js';

/** Starts the reason of a job whose task failed, as opposed to one that met trouble with Redis. */
export const TASK_FAILED = 'task failed: ';
export const ATTEMPTS = 3;
/** A task whose workers die more often than this ends its run. */
export const MOST_STALLS = 6;

export const jobSchema = z.object({ run: z.string().regex(/^[0-9a-f]+\.\d+$/), task: z.string().regex(/^[0-9a-f]+$/) });

/** What a run's hash of pending tasks holds under a job's `task`. */
export const pendingSchema = z.object({ step: z.string(), task: taskSchema });

export type JobData = z.output<typeof jobSchema>;

/** A job's id is its run and its task's key, which is a hash: BullMQ's ids cannot hold arbitrary names. */
export function jobOf(id: string): JobData {
  const [run, task] = id.split('-');
  return { run, task };
}

export function openQueue(store: Store): Queue<JobData> {
  const { name, prefix } = store.queue();
  return new Queue<JobData>(name, {
    connection: store.redis,
    prefix,
    // The check prints warnings past the logger; `serverState` makes the same ones.
    skipVersionCheck: true,
    streams: { events: { maxLen: 100 } },
    defaultJobOptions: {
      attempts: ATTEMPTS,
      removeOnComplete: true,
      removeOnFail: { count: 1000, age: 3600 },
      stackTraceLimit: 0,
    },
  }).on('error', () => {});
}
