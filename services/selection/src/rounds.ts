// Turns the tasks that a run needs into jobs, and says what share of the workers they get.
import type { Pending } from '@forestep/cluster';
import { mean, type Round, sum } from '@forestep/core';
import { bundleTasks, estimateCost, type RunSpec, type Task } from '@forestep/runs';
import { AHEAD_MS, isSmallRound } from '@forestep/runs/ahead';
import { hashContent } from '@forestep/specs';

/** A whole run costs about so many times its first round. This only weighs its job against others. */
const ROUNDS_A_RUN = 12;

/** The services take about this long to pass a run from one round to the next. */
const ADVANCE_MS = 5;
/** A round counts as at least this long, since a short one is often followed by those that are worth spreading. */
const SHORTEST_ROUND_MS = 60;

/** What else the cluster has to do. */
export interface Room {
  kernel: number;
  threads: number;
  /** The jobs that are out. */
  jobs: number;
  /** The runs that wait to hand out jobs. */
  ready: number;
  /** The runs that wait for a selection service, this one among them. */
  due: number;
  /** Whether this run has failed to run ahead. */
  isBarred: boolean;
}

/**
 * Says whether spreading a round over the threads would gain nothing: other work occupies them all, or the run would
 * then wait longer for its next round than this one takes a single thread. Without the second rule, threads that stand
 * idle because the services are behind would bring those services ever more rounds.
 */
export function isCrowded({ threads, jobs, ready, due }: Room, roundMs = 0): boolean {
  return jobs + ready + due > threads || (due - 1) * ADVANCE_MS > Math.max(roundMs, SHORTEST_ROUND_MS);
}

export interface Opening {
  /** The key and JSON of each bundle. */
  pending: string[];
  /** A job's estimated milliseconds. */
  cost: number;
  /** How far each job moves the run back in the fair queue. */
  stride: number;
}

export function planOpening(
  spec: RunSpec,
  { round, tasks }: { round: Round<Task>; tasks: Task[] },
  room: Room,
): Opening {
  const costs = tasks.map(estimateCost);
  const runsAhead = !room.isBarred && isCrowded(room, sum(costs)) && isSmallRound(spec, tasks);
  const bundles = runsAhead ? [tasks] : bundleTasks(tasks, Math.ceil((room.threads - room.jobs) / room.due));
  const cost = Math.max(1e-3, runsAhead ? Math.min(AHEAD_MS, ROUNDS_A_RUN * sum(costs)) : sum(costs) / bundles.length);
  const pending = bundles.flatMap((own) => [
    // With the kernel version in a bundle's key, the late report of an earlier version's worker cannot count.
    hashContent(JSON.stringify([room.kernel, runsAhead, ...own.map(({ id }) => id)])).slice(0, 20),
    JSON.stringify({ step: round.title, tasks: runsAhead ? undefined : own } satisfies Pending),
  ]);
  // A run's share of the workers is in inverse proportion to its round's size: small runs pass, and none starves.
  return { pending, cost, stride: cost * mean(costs) * round.tasks.length };
}
