// A client fetches each run's ending as soon as it is there. Once the models of a large batch are safe on the client's
// disk, Redis lets go of them, so that neither ever holds them all.
import { setTimeout as sleep } from 'node:timers/promises';
import { parseStored, range } from '@forestep/core';
import { type Batch, type Ending, type Hooks, hasModels, isOfEarlierDefault, RunError } from '@forestep/runs';
import * as z from 'zod';
import { readChunks } from './chunks.js';
import { openStoredModel } from './pieces.js';
import { isCut } from './replies.js';
import { LostRun } from './status.js';
import { makeRunId, runPipeline, type Store } from './store.js';
import { despiteOutages, waitForBatch } from './waiting.js';

/** What takes the endings. */
export interface Keeper {
  has(index: number): boolean;
  take(index: number, ending: Ending): void;
  /** Returns the size of a run's model, or 0 if it has none. */
  sizeOf(index: number): number;
  /** Where the models stay for good, in words. Without such a place, Redis keeps its copies. */
  place?: string;
  /** Returns once all that was taken would outlast a crash. */
  flush(): void;
}

/** Up to so many bytes of a batch's models stay in Redis, where anyone can fetch them again. More cost its memory. */
const MOST_LEFT_IN_REDIS = 256e6;
/** Fetching more runs at once hides a distant Redis better, and holds more models in memory. */
const FETCHED_AT_ONCE = 8;
const CHECKED_AT_ONCE = 64;
const POLL_MS = 250;

const FIELDS = ['state', 'error', 'model', 'movedTo'];

const DAMAGED = 'Its model was damaged in Redis. To fit it again, run the command that submitted it.';

/** The runs of a batch whose models were damaged have been marked as failed. Submitting it again fits only those. */
export class DamagedModels extends RunError {
  constructor(
    id: string,
    /** Whether Redis still has all that it takes, so that a retry will do. */
    readonly canRetry: boolean,
  ) {
    super(`A model of run ${id} is missing or damaged in Redis. To fit it again, run the command that submitted it.`);
  }
}

/** With `reopens`, a run whose model is damaged is marked as failed. */
export async function fetchEnding(
  store: Store,
  id: string,
  index: number,
  withForest: boolean,
  reopens = false,
): Promise<Ending> {
  const run = store.key('run', makeRunId(id, index));
  // The model is asked for first. If it has been moved, then the fields say so.
  const [stored, result, [state, error, hash, movedTo]] = await Promise.all([
    withForest ? readChunks(store, `${run}:forest`) : undefined,
    store.redis.get(`${run}:result`),
    store.redis.hmget(run, ...FIELDS),
  ]);
  if (state === 'failed' && error !== null) return { error };
  if (result === null) throw new LostRun(`Run ${id} was removed or restarted while its result was being fetched.`);
  // Earlier releases stored no hash. A batch's first model may be its only one, which is used too often to stay packed.
  const forest = stored && hash !== null ? openStoredModel(stored, hash, index > 0) : stored;
  if (withForest && !forest) {
    if (reopens && movedTo === null) {
      await store.script('reopenRun', [makeRunId(id, index), hash ?? '', DAMAGED]);
      return { error: DAMAGED };
    }
    const remedy = `To fit it again, run "forestep cancel ${id}" and then the command that submitted it.`;
    throw new RunError(
      movedTo === null
        ? `A model of run ${id} is missing or damaged in Redis. ${remedy}`
        : `The models of run ${id} were too large to stay in Redis, and are in ${movedTo}. ${remedy}`,
    );
  }
  return { result: parseStored(z.unknown(), result, `The result of run ${makeRunId(id, index)}`), forest };
}

/** Fetches how each run of a finished batch ended. Forests are large, and so are fetched only on request. */
export async function fetchEndings(store: Store, id: string, batch: Batch, withForests: boolean): Promise<Ending[]> {
  const endings: Ending[] = [];
  for (let first = 0; first < batch.runs.length; first += FETCHED_AT_ONCE) {
    const fetching = batch.runs
      .slice(first, first + FETCHED_AT_ONCE)
      .map(({ error }, at) =>
        error === undefined ? fetchEnding(store, id, first + at, withForests && hasModels(batch)) : { error },
      );
    endings.push(...(await Promise.all(fetching)));
  }
  return endings;
}

export class Collector {
  /** The runs that have not been seen to end, in the order in which the scheduler admits them. */
  private readonly open: Set<number>;
  private readonly total: number;
  /** The runs whose models the keeper has, and Redis too. */
  private readonly copied: number[] = [];
  private readonly damaged: string[] = [];
  private bytes = 0;

  constructor(
    private readonly store: Store,
    private readonly id: string,
    private readonly batch: Batch,
    private readonly keeper: Keeper,
    private readonly mostLeft = MOST_LEFT_IN_REDIS,
  ) {
    this.open = new Set(batch.runs.flatMap(({ error }, index) => (error === undefined ? [index] : [])));
    this.total = this.open.size;
  }

  /** Waits for the batch to end, and hands the keeper every ending. */
  async collect(hooks: Hooks): Promise<void> {
    const { store, id } = this;
    const stop = new AbortController();
    const signal = AbortSignal.any([stop.signal, ...(hooks.signal ? [hooks.signal] : [])]);
    const waiting = despiteOutages(store, () => waitForBatch(store, id, { ...hooks, signal }), signal);
    // How the wait ended is thrown below, unless the keeper has failed first.
    const ended = waiting.catch(() => {}).then(() => stop.abort());
    try {
      while (hasModels(this.batch) && this.total > 1 && !signal.aborted) {
        await this.takeFinished(signal).catch((error: unknown) => {
          // The wait deals with a Redis that is away or has lost the run.
          if (!(error instanceof LostRun || store.redis.status !== 'ready' || isCut(error))) throw error;
        });
        await sleep(POLL_MS, undefined, { signal }).catch(() => {});
      }
      await waiting;
    } finally {
      stop.abort();
      await ended;
    }
    await despiteOutages(store, () => this.take([...this.open], hooks.signal), hooks.signal);
    hooks.signal?.throwIfAborted();
    if (this.damaged.length === 0) return;
    const specs = this.damaged.map((run) => store.key('run', run, 'spec'));
    const kept = await despiteOutages(store, () => store.redis.exists(specs), hooks.signal);
    throw new DamagedModels(id, kept === specs.length);
  }

  /** Looks only as far into the open runs as it must to find all that are done, so the cost does not grow with the batch. */
  private async takeFinished(signal: AbortSignal): Promise<void> {
    const { store, id } = this;
    const done = store.key('batch', id, 'done');
    const wanted = (await store.redis.scard(done)) - (this.total - this.open.size - this.damaged.length);
    const found: number[] = [];
    for (const open = this.open.values(); found.length < wanted; ) {
      const some = range(CHECKED_AT_ONCE).flatMap(() => open.next().value ?? []);
      if (some.length === 0) break;
      const replies = await runPipeline(
        store.redis.pipeline(some.map((index) => ['sismember', done, makeRunId(id, index)])),
      );
      found.push(...some.filter((_, at) => replies[at]));
    }
    await this.take(found, signal);
  }

  private async take(indexes: number[], signal?: AbortSignal): Promise<void> {
    const { store, id, batch, keeper } = this;
    for (let first = 0; first < indexes.length && !signal?.aborted; first += FETCHED_AT_ONCE) {
      const some = indexes.slice(first, first + FETCHED_AT_ONCE);
      const endings = await Promise.all(
        some.map((index) =>
          keeper.has(index) ? undefined : fetchEnding(store, id, index, hasModels(batch), !isOfEarlierDefault(batch)),
        ),
      );
      for (const [at, index] of some.entries()) {
        const ending = endings[at];
        if (ending && 'error' in ending && ending.error === DAMAGED) this.damaged.push(makeRunId(id, index));
        else if (ending) keeper.take(index, ending);
        this.open.delete(index);
        if (keeper.has(index)) this.copied.push(index);
        this.bytes += keeper.sizeOf(index);
      }
      if (this.copied.length >= CHECKED_AT_ONCE) await this.freeCopies();
    }
    await this.freeCopies();
  }

  private async freeCopies(): Promise<void> {
    const { store, id, keeper, copied } = this;
    if (keeper.place === undefined || this.bytes <= this.mostLeft || copied.length === 0) return;
    keeper.flush();
    while (copied.length > 0) {
      const runs = copied.slice(-CHECKED_AT_ONCE).map((index) => makeRunId(id, index));
      await store.script('freeModels', [keeper.place, ...runs]);
      copied.length -= runs.length;
    }
  }
}
