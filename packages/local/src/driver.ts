// Drives a plan's runs on threads. Earlier runs go first, and later ones fill the threads that would stand idle.
import { errorMessage, InputError } from '@forestep/core';
import { columnValues } from '@forestep/fitting';
import {
  advanceWithPieces,
  bundleTasks,
  columnsOfTask,
  type Ending,
  findBest,
  type Hooks,
  labelRun,
  MODEL_TASK,
  type Output,
  type Plan,
  ProgressClock,
  pieceOf,
  piecesOfTask,
  type RunProgress,
  type RunSpec,
  surveyOf,
  type Task,
  withCustomLoss,
} from '@forestep/runs';
import type { Journal } from './journal.js';
import { RunPieces } from './pieces.js';
import { RequestError, type ThreadPool } from './pool.js';

interface ActiveRun {
  index: number;
  spec: RunSpec;
  outcomes: Map<string, unknown>;
  /** The round's bundles that have no thread yet. They are taken from the end. */
  queue: Task[][];
  progress: RunProgress;
  pieces: RunPieces;
}

export interface LocalRun extends Hooks {
  pool: ThreadPool;
  journal?: Journal;
  /** Takes each run's ending as it comes. The driver then keeps nothing of that run, and does not return its ending. */
  onEnding?: (index: number, ending: Ending) => void;
}

class LocalDriver {
  readonly endings: Ending[];
  /** Whether the caller has its answer, or its error. Late outputs are then ignored. */
  isOver = false;
  private readonly active = new Set<ActiveRun>();
  private readonly clock = new ProgressClock();
  private readonly runs: { done: number; total: number };
  private nextIndex = 0;
  private running = 0;

  constructor(
    private readonly plan: Plan,
    private readonly options: LocalRun,
    private readonly settle: { resolve(): void; reject(error: unknown): void },
  ) {
    this.endings = plan.batch.runs.map(({ error }) => ({ error: error ?? '' }));
    this.runs = { done: 0, total: plan.specs.filter(Boolean).length };
  }

  /** No bundle waits in the pool, so a run's next round goes to the thread that has just finished, and has its forecasts. */
  fill(): void {
    while (this.running < this.options.pool.size) {
      const run = [...this.active].find(({ queue }) => queue.length > 0);
      if (run) this.perform(run, run.queue.pop() as Task[]).catch(this.settle.reject);
      else if (!this.admit()) break;
    }
    const [first] = this.active;
    if (first) this.report(first);
    else this.settle.resolve();
  }

  private report(run: ActiveRun): void {
    this.options.onProgress?.(this.clock.stamp(run.progress, { ...this.runs }));
  }

  private admit(): boolean {
    const index = this.nextIndex++;
    const spec = this.plan.specs[index];
    if (spec) {
      const progress = { group: labelRun(this.plan.batch.runs[index]), stage: '', done: 0, total: 0 };
      const outcomes = this.options.journal?.take(index) ?? new Map();
      const run = { index, spec, outcomes, queue: [], progress, pieces: new RunPieces() };
      this.active.add(run);
      this.advance(run);
    }
    return index < this.plan.specs.length;
  }

  /** A table that is read in place shows its faults only to its run. One group's must not cost the others. */
  private refuse(run: ActiveRun, error: InputError): void {
    if (this.plan.specs.length === 1) throw error;
    this.end(run, { error: error.withFlags });
  }

  private advance(run: ActiveRun): void {
    try {
      this.openRound(run);
    } catch (error) {
      if (!(error instanceof InputError && surveyOf(run.spec))) throw error;
      this.refuse(run, error);
    }
  }

  private openRound(run: ActiveRun): void {
    const next = advanceWithPieces(run.spec, run.outcomes, (hash) => run.pieces.has(hash));
    if ('result' in next) {
      this.end(run, { result: next.result, forest: run.pieces.copyOut(pieceOf(run.outcomes.get(MODEL_TASK))) });
      return;
    }
    const { title, tasks, leader = run.progress.leader } = next.round;
    const share = Math.ceil(this.options.pool.size / (this.runs.total - this.runs.done));
    run.queue = bundleTasks(next.tasks, share).toReversed();
    run.progress = {
      ...run.progress,
      stage: title,
      done: tasks.length - next.tasks.length,
      total: tasks.length,
      best: findBest(tasks, run.outcomes),
      leader,
    };
  }

  private end(run: ActiveRun, ending: Ending): void {
    this.active.delete(run);
    if (this.options.onEnding) this.options.onEnding(run.index, ending);
    else this.endings[run.index] = ending;
    this.runs.done++;
  }

  private async perform(run: ActiveRun, tasks: Task[]): Promise<void> {
    const requests = tasks.map((task) => ({
      task,
      columns: new Map(columnsOfTask(task).map((hash) => [hash, columnValues(this.plan.columns, hash)])),
      pieces: new Map(piecesOfTask(task).map((hash) => [hash, run.pieces.share(hash)])),
      access: 'all' as const,
    }));
    this.running++;
    const outputs = await this.options.pool
      .run(requests)
      .then((done) => done.map((output, index) => this.withRisk(tasks[index], output)))
      .catch((error: unknown) => {
        if (error instanceof RequestError && error.blames && surveyOf(run.spec)) return new InputError(error.message);
        const { label } = tasks[error instanceof RequestError ? error.index : 0];
        return `The fit of ${label} in ${run.progress.stage} failed: ${errorMessage(error)}`;
      });
    this.running--;
    if (this.isOver) return;
    if (this.active.has(run)) {
      if (typeof outputs === 'string') this.end(run, { error: outputs });
      else if (outputs instanceof InputError) this.refuse(run, outputs);
      else for (const [index, output] of outputs.entries()) this.record(run, tasks[index], output);
    }
    this.fill();
  }

  private withRisk(task: Task, output: Output): Output {
    return this.plan.loss ? withCustomLoss(this.plan.loss, task, output) : output;
  }

  private record(run: ActiveRun, task: Task, { outcome, piece }: Output): void {
    if (piece) run.pieces.add(pieceOf(outcome) as string, piece);
    // The model's outcome is large, and of no use without its piece. That of a piece made again is there already.
    if (task.id !== MODEL_TASK && !run.outcomes.has(task.id)) this.options.journal?.record(run.index, task.id, outcome);
    run.outcomes.set(task.id, outcome);
    run.progress.done++;
    run.progress.best = findBest([task], run.outcomes, run.progress.best);
    if (run.progress.done < run.progress.total) return;
    // The last fit of a round may be its best, and the next round starts without one.
    if (this.active.values().next().value === run) this.report(run);
    this.advance(run);
  }
}

export async function runLocally(plan: Plan, options: LocalRun): Promise<Ending[]> {
  const { signal } = options;
  signal?.throwIfAborted();
  let driver: LocalDriver | undefined;
  let abort = (): void => {};
  try {
    await new Promise<void>((resolve, reject) => {
      abort = () => reject(signal?.reason);
      signal?.addEventListener('abort', abort);
      driver = new LocalDriver(plan, options, { resolve, reject });
      driver.fill();
    });
    return driver?.endings ?? [];
  } finally {
    if (driver) driver.isOver = true;
    signal?.removeEventListener('abort', abort);
  }
}
