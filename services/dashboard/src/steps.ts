// The steps of a run that has not finished, which only a replay of its outcomes knows.
import { fetchOutcomes, fetchSpec, makeRunId, type Store } from '@forestep/cluster';
import type { Leader } from '@forestep/core';
import { findRisk, isContestant, review, type Task } from '@forestep/runs';
import { methodOf, type Step } from '@forestep/stepwise';

export interface LiveSteps {
  baselineRisk?: number;
  startRisk?: number;
  /** The variables that were in before the first step. */
  given: string[];
  steps: Step[];
  /** The risks so far of the step that awaits its verdict, and of the one being fitted. */
  undecided: Record<string, number>[];
  /** Whether the risks only rank the candidates. */
  quick: boolean;
  leader?: Leader;
}

/** Replays a run that is still going. Returns undefined once it is done. */
export async function liveSteps(store: Store, id: string, index: number): Promise<LiveSteps | undefined> {
  const run = makeRunId(id, index);
  const [spec, outcomes] = await Promise.all([fetchSpec(store, run), fetchOutcomes(store, run)]);
  if (!spec) return undefined;
  const { steps, rounds } = review(spec, outcomes);
  const riskOf = (task?: Task): number | undefined => task && findRisk(task, outcomes);
  const heatsOf = (step: number): Task[] =>
    rounds.findLast(({ title, tasks }) => title === `step ${step}` && tasks.some(isContestant))?.tasks ?? [];
  // The risks of no variable and of the given ones come first.
  const [baseline, start] = rounds.flatMap(({ title, tasks }) => (title === 'step 1' ? tasks : []));
  const given = spec.start.map(({ name }) => name);
  const entered = steps.filter((step) => step.accepted).flatMap((step) => step.pair ?? step.winner).length;
  const waiting = rounds.at(-1)?.title.startsWith('step') ? [heatsOf(entered + 1), heatsOf(entered + 2)] : [];
  const undecided = waiting
    .filter((tasks) => tasks.length > 0)
    .map((tasks) =>
      Object.fromEntries(
        tasks.flatMap((task) =>
          isContestant(task) && outcomes.has(task.id) ? [[task.candidate, riskOf(task) as number]] : [],
        ),
      ),
    );
  const startRisk = given.length > 0 ? riskOf(start) : undefined;
  return {
    baselineRisk: riskOf(baseline),
    startRisk,
    given,
    steps,
    undecided,
    quick: methodOf(spec.settings).name === 'boosted',
    leader: rounds.findLast(({ leader }) => leader)?.leader,
  };
}
