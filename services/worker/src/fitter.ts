// Performs one job: reads its bundle of tasks, gets its columns and pieces, fits on a thread, and records the outcomes.
import {
  fetchColumn,
  fetchPiece,
  type JobData,
  pendingSchema,
  runPipeline,
  type Service,
  uploadPiece,
  type WorkerOptions,
} from '@forestep/cluster';
import { errorMessage, InputError, parseStored, sum } from '@forestep/core';
import { RequestError, type ThreadPool } from '@forestep/local';
import { columnsOfTask, findBest, labelBundle, type Output, pieceOf, piecesOfTasks, type Task } from '@forestep/runs';
import { Counter, Histogram } from 'prom-client';
import { type Allocate, ContentCache } from './cache.js';

interface Held extends JobData {
  step?: string;
  label: string;
  /** This is set once the task is with the pool. */
  since?: number;
  stop: AbortController;
}

const NOT_NEEDED = 'its run no longer needs it';
const HANDED_BACK = 'the worker is stopping';

export class HandedBack extends Error {}

class LostPiece extends Error {
  constructor(readonly hash: string) {
    super(`the piece ${hash} is gone from Redis or damaged`);
  }
}

/** `label` names the task that failed in a thread. Such a failure may be the machine's, where the others are the data's. */
export class TaskFailure extends Error {
  constructor(
    message: string,
    readonly label?: string,
  ) {
    super(message);
  }

  get isOfMachine(): boolean {
    return this.label !== undefined;
  }
}

export class Fitter {
  readonly held = new Set<Held>();
  readonly counts = { recorded: 0, failed: 0 };
  private readonly cache: ContentCache;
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
    this.cache = new ContentCache(1e6 * options.cacheMb);
    service.gauge('column_cache_bytes', 'Columns and pieces held by the worker.', () => this.cache.bytes);
  }

  /** Throws a `TaskFailure` if the fit fails, `HandedBack` if the worker is stopping, and anything else for Redis's sake. */
  async perform(job: JobData): Promise<void> {
    const held: Held = { ...job, label: '', stop: new AbortController() };
    this.held.add(held);
    try {
      const recorded = await this.fitAndRecord(held);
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
      throw error instanceof InputError ? new TaskFailure(error.withFlags) : error;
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
  private async fitAndRecord(held: Held): Promise<number> {
    const { store, log } = this.service;
    const { run } = held;
    const stopTimer = this.seconds.startTimer();
    const json = await store.redis.hget(store.key('run', run, 'pending'), held.task);
    if (json === null) return 0;
    const { step, tasks } = parseStored(pendingSchema, json, 'its description');
    Object.assign(held, { step, label: labelBundle(tasks) });
    const outputs = await this.fit(tasks, held).catch(async (error: unknown) => {
      if (!(error instanceof LostPiece)) throw error;
      log.warn({ run, step, candidate: held.label, piece: error.hash }, 'a piece is lost, and will be made again');
      await store.script('losePiece', [run, held.task, error.hash]);
    });
    if (!outputs) return 0;
    for (const { outcome, piece } of outputs)
      if (piece) await uploadPiece(store, held, pieceOf(outcome) as string, piece);
    const outcomes = new Map(tasks.map(({ id }, index) => [id, outputs[index].outcome]));
    const best = findBest(tasks, outcomes);
    const counted = await store.script('recordOutcomes', [
      ...[
        run,
        held.task,
        best?.candidate ?? '',
        best?.risk ?? '',
        Math.ceil(sum(outputs.map(({ milliseconds = 0 }) => milliseconds))),
      ],
      ...[...outcomes].flatMap(([id, outcome]) => [id, JSON.stringify(outcome)]),
    ]);
    log.debug(
      { run, step, candidate: held.label, seconds: stopTimer() },
      counted ? 'fit recorded' : 'fit was no longer needed',
    );
    return counted === 1 ? tasks.length : 0;
  }

  private fit(tasks: Task[], held: Held): Promise<Output[]> {
    const { store } = this.service;
    const needs = tasks.map(columnsOfTask);
    const pieces = piecesOfTasks(tasks);
    async function fetch(hash: string, allocate: Allocate): Promise<void> {
      if (pieces.includes(hash)) {
        if (!(await fetchPiece(store, held.run, hash, allocate))) throw new LostPiece(hash);
      } else if (!(await fetchColumn(store, hash, allocate))) {
        throw new TaskFailure('one of its columns is gone from Redis or damaged; submit the run again to replace it');
      }
    }
    return this.cache.with([...new Set([...needs.flat(), ...pieces])], fetch, (bufferOf) => {
      held.since = Date.now();
      const requests = tasks.map((task, index) => ({
        task,
        columns: new Map(needs[index].map((hash) => [hash, new Float64Array(bufferOf(hash))])),
        pieces: task.pieces && new Map(task.pieces.map((hash) => [hash, new Uint8Array(bufferOf(hash))])),
      }));
      return this.pool.run(requests, held.stop.signal).catch((error: unknown) => {
        throw new TaskFailure(errorMessage(error), tasks[error instanceof RequestError ? error.index : 0].label);
      });
    });
  }
}
