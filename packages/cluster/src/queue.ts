// The BullMQ queue of fits. A job only names a pending bundle of tasks; the run's keys hold the truth.
import { labelBundle, taskSchema } from '@forestep/runs';
import { Queue } from 'bullmq';
import * as z from 'zod';
import type { Store } from './store.js';

/** A job's reason starts with this text if its task failed, and not if it met trouble with Redis. */
const TASK_FAILED = 'task failed: ';
export const ATTEMPTS = 3;
/** A task that this many workers do not survive ends its run. */
export const MOST_DEATHS = 7;

export const jobSchema = z.object({
  run: z.string().regex(/^[0-9a-f]+\.\d+$/),
  task: z.string().regex(/^[0-9a-f]+$/),
  /** The workers on which the job has failed so far. */
  failures: z.array(z.object({ worker: z.string(), host: z.string() })).optional(),
  /** How many workers died while they ran nothing but this job, and where the last one was. */
  loneDeaths: z.number().optional(),
  lastHost: z.string().optional(),
});

/** What a run's hash of pending bundles holds under a job's `task`. Without `tasks`, the worker runs ahead from `step`. */
export const pendingSchema = z.object({ step: z.string(), tasks: z.array(taskSchema).min(1).optional() });

export type Pending = z.output<typeof pendingSchema>;

/** Names a job for messages. */
export function labelPending({ step, tasks }: Pending): string {
  return tasks ? labelBundle(tasks) : `all from ${step} on`;
}

export type JobData = z.output<typeof jobSchema>;

/** A job's id is its run and its task's key, which is a hash: BullMQ's ids cannot hold arbitrary names. */
export function parseJobId(id: string): JobData {
  const [run, task] = id.split('-');
  return { run, task };
}

/** Why a bundle failed, and which of its tasks did, if that is known. */
export interface Blame {
  reason: string;
  label?: string;
}

export function writeBlame(blame: Blame): string {
  return `${TASK_FAILED}${JSON.stringify(blame)}`;
}

/** Reads a failed job's reason. There is no blame if the job met trouble with Redis. */
export function readBlame(reason: string): Blame | undefined {
  return reason.startsWith(TASK_FAILED) ? JSON.parse(reason.slice(TASK_FAILED.length)) : undefined;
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
