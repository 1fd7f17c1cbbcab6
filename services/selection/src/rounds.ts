// Turns the tasks that a run needs into jobs, and says what share of the workers they get.
import type { Pending } from '@forestep/cluster';
import { mean, type Round, sum } from '@forestep/core';
import { bundleTasks, estimateCost, type RunSpec, type Task } from '@forestep/runs';
import { AHEAD_MS, isSmallRound } from '@forestep/runs/ahead';
import { hashContent } from '@forestep/specs';

/** A whole run costs about so many times its first round. This only weighs its job against others. */
const ROUNDS_A_RUN = 12;

export interface Room {
  kernel: number;
  /** How many threads this round may count on. */
  idle: number;
  /** Whether other work occupies every thread, and nothing speaks against running this run ahead. */
  mayRunAhead: boolean;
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
  const runsAhead = room.mayRunAhead && isSmallRound(spec, tasks);
  const bundles = runsAhead ? [tasks] : bundleTasks(tasks, room.idle);
  const costs = tasks.map(estimateCost);
  const cost = Math.max(1e-3, runsAhead ? Math.min(AHEAD_MS, ROUNDS_A_RUN * sum(costs)) : sum(costs) / bundles.length);
  const pending = bundles.flatMap((own) => [
    // With the kernel version in a bundle's key, the late report of an earlier version's worker cannot count.
    hashContent(JSON.stringify([room.kernel, runsAhead, ...own.map(({ id }) => id)])).slice(0, 20),
    JSON.stringify({ step: round.title, tasks: runsAhead ? undefined : own } satisfies Pending),
  ]);
  // A run's share of the workers is in inverse proportion to its round's size: small runs pass, and none starves.
  return { pending, cost, stride: cost * mean(costs) * round.tasks.length };
}
