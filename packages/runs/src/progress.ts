import type { Outcomes } from '@forestep/core';
import type { Task } from './run.js';

/** Where one run is. */
export interface RunProgress {
  /** The run's group; empty for a single run. */
  group: string;
  /** As in "step 3". */
  stage: string;
  /** Fits in this stage. */
  done: number;
  total: number;
  best?: { candidate: string; risk: number };
}

export interface Progress extends RunProgress {
  runs: { done: number; total: number };
  /** Estimates, once there is something to go by. */
  secondsLeftInStage?: number;
  secondsLeft?: number;
  /** What a cluster run is waiting for. */
  waiting?: string;
}

export interface Hooks {
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
}

export function bestOf(tasks: Task[], outcomes: Outcomes, known?: RunProgress['best']): RunProgress['best'] {
  let best = known;
  for (const task of tasks) {
    const risk = outcomes.get(task.id);
    if (task.kind !== 'fit' || task.candidate === undefined || typeof risk !== 'number') continue;
    if (!best || risk < best.risk) best = { candidate: task.candidate, risk };
  }
  return best;
}

/** The pace since counting began. Work done before then, as in a resumed run, does not distort it. */
class Pace {
  private readonly since = performance.now();

  constructor(private readonly doneBefore: number) {}

  secondsLeft(done: number, total: number): number | undefined {
    return done > this.doneBefore
      ? ((performance.now() - this.since) / 1000 / (done - this.doneBefore)) * (total - done)
      : undefined;
  }
}

/** Adds estimates of the time left. */
export class ProgressClock {
  private stage?: { name: string; pace: Pace };
  private overall?: Pace;

  stamp(run: RunProgress, runs: Progress['runs']): Progress {
    const name = `${run.group}\n${run.stage}`;
    if (this.stage?.name !== name) this.stage = { name, pace: new Pace(run.done) };
    this.overall ??= new Pace(runs.done);
    return {
      ...run,
      runs,
      secondsLeftInStage: this.stage.pace.secondsLeft(run.done, run.total),
      secondsLeft: runs.total > 1 ? this.overall.secondsLeft(runs.done, runs.total) : undefined,
    };
  }
}
