import type { Outcomes } from '@forestep/core';
import type { Task } from './task.js';

/** Where one run is. */
export interface RunProgress {
  /** The run's group. It is empty if there are no groups. */
  group: string;
  /** What the run is doing, such as "step 3". */
  stage: string;
  /** How many fits of this stage are finished. */
  done: number;
  /** How many fits this stage has. */
  total: number;
  /** The best fit of this stage so far. */
  best?: {
    /** Its candidate. */
    candidate: string;
    /** Its risk. */
    risk: number;
  };
}

/** Where a call is, and the run that moved last. */
export interface Progress extends RunProgress {
  /** The call's runs: one, or one for each group or fold. */
  runs: {
    /** How many have ended. */
    done: number;
    /** How many there are. */
    total: number;
  };
  /** An estimate for this stage, once there is something to go by. */
  secondsLeftInStage?: number;
  /** An estimate for all runs, if there are several. */
  secondsLeft?: number;
  /** What a run on a cluster is waiting for. */
  waiting?: string;
}

/** How a caller follows and stops a driver. */
export interface Hooks {
  /** Aborting this stops the work, and the call throws the signal's reason. */
  signal?: AbortSignal;
  /** Hears of the progress as fits finish. */
  onProgress?: (progress: Progress) => void;
}

export function findBest(tasks: Task[], outcomes: Outcomes, known?: RunProgress['best']): RunProgress['best'] {
  let best = known;
  for (const task of tasks) {
    const risk = outcomes.get(task.id);
    if (task.kind !== 'fit' || task.candidate === undefined || typeof risk !== 'number') continue;
    if (!best || risk < best.risk) best = { candidate: task.candidate, risk };
  }
  return best;
}

/** This measures the pace since counting began. Work done before then, as in a resumed run, does not distort it. */
class Pace {
  private readonly since = performance.now();

  constructor(private readonly doneBefore: number) {}

  secondsLeft(done: number, total: number): number | undefined {
    return done > this.doneBefore
      ? ((performance.now() - this.since) / 1000 / (done - this.doneBefore)) * (total - done)
      : undefined;
  }
}

/** This clock adds estimates of the time left to a progress report. */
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
