import { counted, type Leader, type Outcomes } from '@forestep/core';
import { readScore } from '@forestep/stepwise';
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
  /** The best set so far. Only the default preset gives it. */
  leader?: Leader;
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

/** Says whether a task competes for a step. */
export function isContestant(task: Task): task is Task & { candidate: string } {
  return 'candidate' in task && task.candidate !== undefined;
}

/** Returns the risk that a fit or a score has reported. */
export function findRisk(task: Task, outcomes: Outcomes): number | undefined {
  const outcome = outcomes.get(task.id);
  if (outcome === undefined) return undefined;
  if (task.kind === 'score') return readScore(outcome).risk;
  return task.kind === 'fit' && typeof outcome === 'number' ? outcome : undefined;
}

export function findBest(tasks: Task[], outcomes: Outcomes, known?: RunProgress['best']): RunProgress['best'] {
  let best = known;
  for (const task of tasks.filter(isContestant)) {
    const risk = findRisk(task, outcomes);
    if (risk !== undefined && (!best || risk < best.risk)) best = { candidate: task.candidate, risk };
  }
  return best;
}

/** The pace since counting began. Work done before then, as in a resumed run, does not distort it. */
class Pace {
  private readonly since = performance.now();
  private latest: { done: number; at: number };

  constructor(private readonly doneBefore: number) {
    this.latest = { done: doneBefore, at: this.since };
  }

  /** Between two endings the estimate counts down, by at most half of what one takes. */
  secondsLeft(done: number, total: number): number | undefined {
    const now = performance.now();
    if (done !== this.latest.done) this.latest = { done, at: now };
    if (done <= this.doneBefore) return undefined;
    const each = (this.latest.at - this.since) / (done - this.doneBefore);
    return Math.max(0, each * (total - done) - Math.min(now - this.latest.at, each / 2)) / 1000;
  }
}

/** Adds estimates of the time left to a progress report. */
export class ProgressClock {
  private round?: { name: string; pace: Pace };
  private overall?: Pace;

  stamp(run: RunProgress, runs: Progress['runs']): Progress {
    // A stage has several rounds, and the pace of its many quick fits says nothing of its few slow ones.
    const name = `${run.group}\n${run.stage}\n${run.total}`;
    if (this.round?.name !== name) this.round = { name, pace: new Pace(run.done) };
    this.overall ??= new Pace(runs.done);
    return {
      ...run,
      runs,
      secondsLeftInStage: this.round.pace.secondsLeft(run.done, run.total),
      secondsLeft: runs.total > 1 ? this.overall.secondsLeft(runs.done, runs.total) : undefined,
    };
  }
}

interface Counts {
  kind: string;
  runs: { total: number; done: number; failed: number };
  unfit: number;
}

const RUN_NOUNS: Record<string, string> = { groups: 'group', study: 'fold', experiment: 'selection' };

/** Says how far the runs of a batch are. Those whose data are unfit count as failed. */
export function describeCounts({ kind, runs, unfit }: Counts): string {
  const failed = runs.failed + unfit;
  return `${runs.done} of ${counted(runs.total + unfit, RUN_NOUNS[kind] ?? 'run')} done${failed > 0 ? `, ${failed} failed` : ''}`;
}
