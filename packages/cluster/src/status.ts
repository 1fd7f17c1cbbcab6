// What batches and runs are doing. Every read goes through an index; none scans the key space.
import { FORMAT, InputError, type Leader, quote } from '@forestep/core';
import { RunError, type RunProgress } from '@forestep/runs';
import * as z from 'zod';
import { makeRunId, runPipeline, type Store } from './store.js';

const number = z.coerce.number();

const batchHashSchema = z.object({
  kernel: number,
  state: z.enum(['uploading', 'running', 'done', 'failed', 'cancelled']),
  title: z.string(),
  kind: z.string(),
  total: number,
  /** The count of runs, with those whose data were unfit. */
  members: number,
  fits: number,
  /** The milliseconds that its fits have taken on their threads. */
  spent: number.optional(),
  priority: number.optional(),
  created: number,
  updated: number.optional(),
  ended: number.optional(),
});

const runHashSchema = z.object({
  state: z.enum(['queued', 'running', 'done', 'failed']),
  group: z.string(),
  stage: z.string().default('starting'),
  total: number.default(0),
  done: number.optional(),
  best: z.string().optional(),
  bestRisk: number.optional(),
  leader: z
    .string()
    .transform((json): Leader => JSON.parse(json))
    .optional(),
  error: z.string().optional(),
});

export interface RunStatus extends RunProgress {
  id: string;
  state: z.output<typeof runHashSchema>['state'];
  error?: string;
}

export interface BatchStatus extends Omit<z.output<typeof batchHashSchema>, 'total'> {
  id: string;
  runs: { total: number; done: number; failed: number };
  /** How many groups or folds have no run, because their data are unfit. */
  unfit: number;
  /** The first of the batch's runs that are going, or else of those that failed. */
  current?: RunStatus;
}

function isBatchId(id: string): boolean {
  return /^[0-9a-f]{12}$/.test(id);
}

/** Redis no longer has all of a run, and nobody cancelled it. A failover does that. */
export class LostRun extends RunError {}

export function unknownRun(id: string): InputError {
  return new InputError(
    `There is no run ${quote(id)}. It may have been cancelled, or have expired; "forestep runs" lists the others.`,
  );
}

/** A run whose data were unfit has no status, and its place holds undefined. */
export async function runStatuses(store: Store, ids: string[]): Promise<(RunStatus | undefined)[]> {
  const pipeline = store.redis.pipeline();
  for (const id of ids) pipeline.hgetall(store.key('run', id)).hlen(store.key('run', id, 'pending'));
  const replies = await runPipeline(pipeline);
  return ids.map((id, index) => {
    const parsed = runHashSchema.safeParse(replies[2 * index]);
    if (!parsed.success) return undefined;
    const { best, bestRisk, ...run } = parsed.data;
    // The first release had one task in a job, and did not count.
    const done = run.done ?? run.total - Number(replies[2 * index + 1]);
    return {
      id,
      ...run,
      done,
      best: best === undefined || bestRisk === undefined ? undefined : { candidate: best, risk: bestRisk },
    };
  });
}

export function fetchRunStatuses(store: Store, { id, members }: BatchStatus): Promise<(RunStatus | undefined)[]> {
  return runStatuses(
    store,
    Array.from({ length: members }, (_, index) => makeRunId(id, index)),
  );
}

function firstRun(ids: string[]): string | undefined {
  return ids.sort((a, b) => Number(a.split('.')[1]) - Number(b.split('.')[1]))[0];
}

/** Returns the status of each of these batches that exists and that this version can read. */
export async function batchStatuses(store: Store, ids: string[]): Promise<BatchStatus[]> {
  const pipeline = store.redis.pipeline();
  for (const id of ids) {
    const key = store.key('batch', id);
    pipeline
      .hgetall(key)
      .scard(`${key}:done`)
      .scard(`${key}:failed`)
      .srandmember(`${key}:running`, 64)
      .srandmember(`${key}:failed`, 64);
  }
  const replies = await runPipeline(pipeline);
  const found = ids.flatMap((id, index) => {
    const [hash, done, failed, running, broken] = replies.slice(5 * index, 5 * index + 5) as [
      object,
      number,
      number,
      string[],
      string[],
    ];
    const parsed = batchHashSchema.safeParse(hash);
    if (!parsed.success || parsed.data.state === 'cancelled') return [];
    const { total, ...batch } = parsed.data;
    return [
      {
        status: { id, ...batch, runs: { total, done, failed }, unfit: batch.members - total } as BatchStatus,
        run: firstRun(running) ?? firstRun(broken),
      },
    ];
  });
  const withRun = found.filter(({ run }) => run !== undefined);
  const runs = await runStatuses(
    store,
    withRun.map(({ run }) => run as string),
  );
  for (const [index, { status }] of withRun.entries()) status.current = runs[index];
  return found.map(({ status }) => status);
}

export async function batchStatus(store: Store, id: string): Promise<BatchStatus> {
  const format = isBatchId(id) ? Number(await store.redis.hget(store.key('batch', id), 'format')) : 0;
  if (format > FORMAT)
    throw new InputError(`Run ${id} has format ${format}, and this version reads up to ${FORMAT}. Upgrade forestep.`);
  const [status] = format > 0 ? await batchStatuses(store, [id]) : [];
  if (!status) throw unknownRun(id);
  return status;
}

/** Lists the batches, with the newest first. */
export async function listBatches(
  store: Store,
  index: 'batches' | 'active' | 'ended',
  most: number,
): Promise<BatchStatus[]> {
  return batchStatuses(store, await store.redis.zrevrange(store.key(index), 0, most - 1));
}
