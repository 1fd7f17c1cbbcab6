// Sees one job through: reads what it is, has it performed, and records the report.
import {
  type JobData,
  labelPending,
  type Pending,
  pendingSchema,
  runPipeline,
  type Service,
  uploadPiece,
  type WorkerOptions,
} from '@forestep/cluster';
import { errorMessage, InputError, parseStored, splitAtCommas } from '@forestep/core';
import { findBest } from '@forestep/runs';
import type { Report } from '@forestep/runs/ahead';
import { type Access, listAllowed } from '@forestep/sources';
import { Counter, Histogram } from 'prom-client';
import { ContentCache } from './cache.js';
import { LostPiece, performAhead, performBundle, TaskFailure, type Threads } from './performing.js';

interface Held extends JobData {
  step?: string;
  label: string;
  runsAhead?: boolean;
  /** When the job went to the pool. */
  since?: number;
  stop: AbortController;
}

const NOT_NEEDED = 'its run no longer needs it';
const HANDED_BACK = 'the worker is stopping';

export class HandedBack extends Error {}

/** Running ahead failed, for this `cause`. The run goes on a round at a time, which shows whose fault it was. */
export class FellBack extends Error {}

export class Fitter {
  readonly held = new Set<Held>();
  readonly counts = { recorded: 0, failed: 0 };
  private readonly cache: ContentCache;
  private readonly access: Access;
  private readonly fits: Counter<'outcome'>;
  private readonly seconds: Histogram;

  constructor(
    private readonly service: Service,
    private readonly pool: Threads,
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
    this.access = listAllowed(splitAtCommas(options.allowRead ?? [process.env.FORESTEP_ALLOW_READ ?? '']));
    this.cache = new ContentCache(1e6 * options.cacheMb);
    service.gauge('column_cache_bytes', 'Columns and pieces held by the worker.', () => this.cache.bytes);
  }

  /**
   * Throws a `TaskFailure` or `FellBack` if a fit fails, `HandedBack` if the worker is stopping, and anything else for
   * Redis's sake. A job that `hasStalled` may have killed a worker, so it does not run ahead again.
   */
  async perform(job: JobData, hasStalled: boolean): Promise<void> {
    const held: Held = { ...job, label: '', stop: new AbortController() };
    this.held.add(held);
    try {
      const recorded = await this.fitAndRecord(held, hasStalled);
      this.counts.recorded += recorded;
      this.fits.inc({ outcome: recorded ? 'recorded' : 'dropped' }, recorded || 1);
    } catch (error) {
      const { reason } = held.stop.signal;
      if (reason === HANDED_BACK) throw new HandedBack();
      this.fits.inc({ outcome: reason === NOT_NEEDED ? 'dropped' : 'failed' });
      if (reason === NOT_NEEDED) return;
      this.counts.failed++;
      const candidate = (error instanceof TaskFailure && error.label) || held.label;
      this.service.log.warn({ run: held.run, step: held.step, candidate, reason: errorMessage(error) }, 'fit failed');
      const cause = error instanceof InputError ? new TaskFailure(error.withFlags) : error;
      if (!held.runsAhead || !(cause instanceof TaskFailure)) throw cause;
      await this.service.store.script('dropBundle', [held.run, held.task]);
      throw new FellBack(cause.message, { cause });
    } finally {
      this.held.delete(held);
    }
  }

  /** Ends fits that were cancelled, finished elsewhere, or are past their deadline. BullMQ does none of this. */
  async watch(): Promise<void> {
    const { store } = this.service;
    const all = [...this.held];
    const pending = await runPipeline(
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

  /** Returns how many fits were recorded. */
  private async fitAndRecord(held: Held, hasStalled: boolean): Promise<number> {
    const { store, bulkStore, log } = this.service;
    const { run, task } = held;
    const stopTimer = this.seconds.startTimer();
    const json = await store.redis.hget(store.key('run', run, 'pending'), task);
    if (json === null) return 0;
    const pending = parseStored(pendingSchema, json, 'its description');
    const { step, tasks } = pending;
    Object.assign(held, { step, label: labelPending(pending), runsAhead: !tasks });
    const report = held.runsAhead && hasStalled ? undefined : await this.fit(pending, held);
    if (!report || report instanceof LostPiece) {
      log.warn({ run, step, candidate: held.label }, report ? 'a piece is lost' : 'a run no longer runs ahead');
      await store.script('dropBundle', [run, task, ...(report ? [report.hash] : [])]);
      return 0;
    }
    const { outcomes, pieces, milliseconds } = report;
    await Promise.all([...pieces].map(([hash, piece]) => uploadPiece(bulkStore, run, hash, piece)));
    const best = tasks && findBest(tasks, new Map(outcomes));
    const counted = await store.script('recordReport', [
      ...[run, task, JSON.stringify(outcomes), outcomes.length, Math.ceil(milliseconds)],
      ...[best?.candidate ?? '', best?.risk ?? '', ...pieces.keys()],
    ]);
    log.debug(
      { run, step, candidate: held.label, seconds: stopTimer() },
      counted ? 'fit recorded' : 'fit was no longer needed',
    );
    return counted === 1 ? outcomes.length : 0;
  }

  private fit({ tasks }: Pending, held: Held): Promise<Report | LostPiece> {
    const { service, cache, pool, access } = this;
    const onStart = (): void => void Object.assign(held, { since: Date.now() });
    const performance = {
      store: service.bulkStore,
      cache,
      pool,
      access,
      run: held.run,
      signal: held.stop.signal,
      onStart,
    };
    return (tasks ? performBundle(performance, tasks) : performAhead(performance, held.label)).catch(
      (error: unknown) => {
        if (error instanceof LostPiece) return error;
        throw error;
      },
    );
  }
}
