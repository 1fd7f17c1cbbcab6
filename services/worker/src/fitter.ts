// Performs one job: reads its task, gets the columns, fits on a thread, and records the outcome.
import {
  fetchColumn,
  type JobData,
  jobSchema,
  pendingSchema,
  repliesOf,
  type Service,
  TASK_FAILED,
  type WorkerOptions,
  writeChunks,
} from '@forestep/cluster';
import { InputError, messageOf, parseStored } from '@forestep/core';
import type { ThreadPool } from '@forestep/local';
import { columnsOfTask, type Output, type Task } from '@forestep/runs';
import { type Job, UnrecoverableError, WaitingError } from 'bullmq';
import { Counter, Histogram } from 'prom-client';
import { ColumnCache } from './cache.js';

interface Held extends JobData {
  step?: string;
  label: string;
  /** Set once the task is with the pool. */
  since?: number;
  stop: AbortController;
}

const NOT_NEEDED = 'its run no longer needs it';
const HANDED_BACK = 'the worker is stopping';

class TaskFailure extends Error {}

export class Fitter {
  readonly held = new Set<Held>();
  private readonly cache: ColumnCache;
  private readonly fits: Counter<'outcome'>;
  private readonly seconds: Histogram;

  constructor(
    private readonly service: Service,
    private readonly pool: ThreadPool,
    private readonly options: WorkerOptions,
  ) {
    const registers = [service.registry];
    this.fits = new Counter({
      name: 'forestep_fits_total',
      help: 'Jobs by how they ended.',
      labelNames: ['outcome'],
      registers,
    });
    this.seconds = new Histogram({
      name: 'forestep_fit_seconds',
      help: 'Time from job to outcome.',
      buckets: [0.01, 0.1, 1, 10, 100],
      registers,
    });
    for (const outcome of ['recorded', 'dropped', 'failed']) this.fits.inc({ outcome }, 0);
    this.cache = new ColumnCache(1e6 * options.cacheMb, async (hash, allocate) => {
      const column = await fetchColumn(service.store, hash, allocate);
      if (!column)
        throw new TaskFailure('one of its columns is gone from Redis or damaged; submit the run again to replace it');
      return column;
    });
    service.gauge('column_cache_bytes', 'Columns held by the worker.', () => this.cache.bytes);
  }

  async process(job: Job, token?: string): Promise<void> {
    const parsed = jobSchema.safeParse(job.data);
    if (!parsed.success) {
      this.service.log.warn({ job: job.id }, 'refused a malformed job');
      throw new UnrecoverableError('malformed job');
    }
    const held: Held = { ...parsed.data, label: '', stop: new AbortController() };
    this.held.add(held);
    try {
      this.fits.inc({ outcome: (await this.perform(held)) ? 'recorded' : 'dropped' });
    } catch (error) {
      const { reason } = held.stop.signal;
      if (reason === HANDED_BACK) {
        await job.moveToWait(token);
        throw new WaitingError();
      }
      this.fits.inc({ outcome: reason === NOT_NEEDED ? 'dropped' : 'failed' });
      if (reason === NOT_NEEDED) return;
      this.service.log.warn(
        { run: held.run, step: held.step, candidate: held.label, reason: messageOf(error) },
        'fit failed',
      );
      throw new Error(
        `${error instanceof TaskFailure || error instanceof InputError ? TASK_FAILED : ''}${messageOf(error)}`,
      );
    } finally {
      this.held.delete(held);
    }
  }

  /** Ends fits that were cancelled, finished elsewhere, or are past their deadline. BullMQ does none of this. */
  async watch(): Promise<void> {
    const { store } = this.service;
    const all = [...this.held];
    const pending = await repliesOf(
      store.redis.pipeline(all.map(({ run, task }) => ['hexists', store.key('run', run, 'pending'), task])),
    );
    for (const [index, held] of all.entries()) {
      // Only the first fits have a thread, so the clock of the others has not started.
      if (index >= this.pool.size && held.since) held.since = Date.now();
      if (!pending[index]) held.stop.abort(NOT_NEEDED);
      else if (Date.now() - (held.since ?? Date.now()) > 60_000 * this.options.fitMinutes)
        held.stop.abort('it took longer than --fit-minutes');
    }
  }

  handBack(): void {
    for (const { stop } of this.held) stop.abort(HANDED_BACK);
  }

  private async perform(held: Held): Promise<boolean> {
    const { store, log } = this.service;
    const { run } = held;
    const stopTimer = this.seconds.startTimer();
    const json = await store.redis.hget(store.key('run', run, 'pending'), held.task);
    if (json === null) return false;
    const { step, task } = parseStored(pendingSchema, json, 'its description');
    Object.assign(held, { step, label: task.label });
    const { outcome, forest } = await this.fit(task, held);
    if (forest)
      await writeChunks(forest, (field, value) => store.script('putForestField', [run, held.task, field, value]));
    const candidate = task.kind === 'fit' && task.candidate !== undefined ? [task.candidate] : [];
    const counted = await store.script('recordOutcome', [
      run,
      held.task,
      task.id,
      JSON.stringify(outcome),
      ...candidate,
    ]);
    log.debug(
      { run, step, candidate: task.label, seconds: stopTimer() },
      counted ? 'fit recorded' : 'fit was no longer needed',
    );
    return counted === 1;
  }

  private fit(task: Task, held: Held): Promise<Output> {
    return this.cache.with(columnsOfTask(task), (columns) => {
      held.since = Date.now();
      return this.pool.run({ task, columns }, held.stop.signal).catch((error: unknown) => {
        throw new TaskFailure(messageOf(error));
      });
    });
  }
}
