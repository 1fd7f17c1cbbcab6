// The steps of a run that has not finished, which only a replay of its outcomes knows.
import { fetchOutcomes, fetchSpec, makeRunId, type Store } from '@forestep/cluster';
import { review, type Task } from '@forestep/runs';
import { methodOf, type Step } from '@forestep/stepwise';

export interface LiveSteps {
  baselineRisk?: number;
  startRisk?: number;
  /** The variables that were in before the first step. */
  given: string[];
  steps: Step[];
  /** The risks so far of the step that awaits its verdict, and of the one being fitted. */
  undecided: Record<string, number>[];
  /** Whether the risks are those of quick forests, and not of the whole model. */
  quick: boolean;
}

/** Replays a run that is still going. Returns undefined once it is done. */
export async function liveSteps(store: Store, id: string, index: number): Promise<LiveSteps | undefined> {
  const run = makeRunId(id, index);
  const [spec, outcomes] = await Promise.all([fetchSpec(store, run), fetchOutcomes(store, run)]);
  if (!spec) return undefined;
  const { steps, rounds } = review(spec, outcomes);
  const riskOf = (task?: Task): number | undefined => task && (outcomes.get(task.id) as number | undefined);
  const heatsOf = (step: number): Task[] => rounds.findLast(({ title }) => title === `step ${step}`)?.tasks ?? [];
  // The first heats come after the fits of no variable and of the given ones.
  const [baseline, start] = rounds.find(({ title }) => title === 'step 1')?.tasks ?? [];
  const given = spec.start.map(({ name }) => name);
  const entered = steps.filter((step) => step.accepted).flatMap((step) => step.pair ?? step.winner).length;
  const waiting = rounds.at(-1)?.title.startsWith('step') ? [heatsOf(entered + 1), heatsOf(entered + 2)] : [];
  const undecided = waiting
    .filter((tasks) => tasks.length > 0)
    .map((tasks) =>
      Object.fromEntries(
        tasks.flatMap((task) =>
          task.kind === 'fit' && task.candidate !== undefined && outcomes.has(task.id)
            ? [[task.candidate, riskOf(task) as number]]
            : [],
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
    quick: methodOf(spec.settings).onlyRanks,
  };
}
