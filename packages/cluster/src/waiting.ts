// Follows a batch until it ends, and says what it waits for when it does not move.
import { setTimeout as sleep } from 'node:timers/promises';
import { duration, InputError } from '@forestep/core';
import { type Hooks, ProgressClock, RunError } from '@forestep/runs';
import { lackingServices, queuePause, serviceStatuses, writeBlock } from './health.js';
import { explainRefusal, isCut } from './replies.js';
import { type BatchStatus, batchStatuses, LostRun } from './status.js';
import type { Store } from './store.js';

/** A client asks this often at first, so that a short run ends promptly. Later it spares Redis, and is at most 1% late. */
const POLL_MS = 50;
const LONGEST_POLL_MS = 250;
const STILL_MS = 1000;
/** After this long the client gives up. The run itself stays. */
const PATIENCE_MS = { blocked: 10_000, away: 300_000, upload: 10_000 };

const NOT_STARTED = { group: '', stage: 'starting', done: 0, total: 0 };

async function explainAbsence(store: Store, id: string): Promise<RunError> {
  return (await store.redis.zscore(store.key('cancelled'), id)) === null
    ? new LostRun(`Run ${id} is gone, since Redis lost its data. Submit it again.`)
    : new RunError(`Run ${id} was cancelled.`);
}

class Watcher {
  private readonly clock = new ProgressClock();
  private movedAt = Date.now();
  private checkedAt = 0;
  private waiting: string | undefined;
  private blockedSince: number | undefined;
  private heardAt = Date.now();

  constructor(
    private readonly store: Store,
    private status: BatchStatus,
    private readonly hooks: Hooks,
  ) {}

  async watch(): Promise<void> {
    const started = Date.now();
    while (this.status.state === 'running' || this.status.state === 'uploading') {
      const { current, runs } = this.status;
      const { group, stage, done, total, best, leader } =
        current?.state === 'running' ? current : { ...NOT_STARTED, best: undefined, leader: undefined };
      const progress = this.clock.stamp(
        { group, stage, done, total, best, leader },
        { done: runs.done + runs.failed, total: runs.total },
      );
      this.hooks.onProgress?.({ ...progress, waiting: this.waiting });
      await sleep(Math.min(LONGEST_POLL_MS, Math.max(POLL_MS, (Date.now() - started) / 100)));
      this.hooks.signal?.throwIfAborted();
      await this.refresh().catch((error: unknown) => this.endure(error));
    }
  }

  private async refresh(): Promise<void> {
    const { id, fits } = this.status;
    const [status] = await batchStatuses(this.store, [id]);
    if (!status) throw await explainAbsence(this.store, id);
    if (
      status.state === 'uploading' &&
      (await this.store.now()) - (status.updated ?? status.created) > PATIENCE_MS.upload
    )
      throw new LostRun(`The upload of run ${id} was interrupted. Submit it again; what was uploaded is kept.`);
    this.status = status;
    const now = Date.now();
    this.heardAt = now;
    if (status.fits !== fits) [this.movedAt, this.waiting, this.blockedSince] = [now, undefined, undefined];
    if (now - Math.max(this.movedAt, this.checkedAt) < STILL_MS) return;

    this.checkedAt = now;
    const block = await writeBlock(this.store);
    this.blockedSince = block === undefined ? undefined : (this.blockedSince ?? now);
    const reason =
      block ??
      (status.state === 'uploading' ? 'The run is still being uploaded.' : undefined) ??
      (await queuePause(this.store, status.kernel)) ??
      lackingServices(await serviceStatuses(this.store), status.kernel);
    this.waiting = reason && `Waiting. ${reason}`;
    if (block && now - (this.blockedSince ?? now) > PATIENCE_MS.blocked) throw this.giveUp(block);
  }

  private endure(error: unknown): void {
    if (error instanceof RunError || error instanceof InputError) throw error;
    const refusal = explainRefusal(error, this.store.address);
    if (refusal) throw refusal;
    if (Date.now() - this.heardAt > PATIENCE_MS.away)
      throw this.giveUp(`Redis at ${this.store.address.name} has been away for ${duration(PATIENCE_MS.away / 1000)}.`);
    this.waiting = `Waiting. Redis at ${this.store.address.name} is away.`;
  }

  private giveUp(problem: string): RunError {
    return new RunError(`${problem} The run goes on when it can; fetch it with "forestep result ${this.status.id}".`);
  }
}

export async function waitForBatch(store: Store, id: string, hooks: Hooks): Promise<void> {
  const [status] = await batchStatuses(store, [id]);
  if (!status) throw await explainAbsence(store, id);
  await new Watcher(store, status, hooks).watch();
}

/** Reads again if the connection drops half-way. */
export async function despiteOutages<Value>(
  store: Store,
  read: () => Promise<Value>,
  signal?: AbortSignal,
): Promise<Value> {
  for (const deadline = Date.now() + PATIENCE_MS.away; ; await sleep(10 * POLL_MS, undefined, { signal })) {
    try {
      return await read();
    } catch (error) {
      const isOutage = store.redis.status !== 'ready' || isCut(error);
      if (!isOutage || Date.now() > deadline) throw error;
    }
  }
}
