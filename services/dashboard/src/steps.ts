// The steps of a run that has not finished, which only a replay of its outcomes knows.
import { fetchOutcomes, fetchSpec, makeRunId, type Store } from '@forestep/cluster';
import { advance } from '@forestep/runs';
import { forSearch, isHonest, listSingles, makeFit, type Step } from '@forestep/stepwise';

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
  const [whole, outcomes] = await Promise.all([fetchSpec(store, run), fetchOutcomes(store, run)]);
  if (!whole) return undefined;
  const spec = forSearch(whole);
  const steps: Step[] = [];
  const next = advance(whole, outcomes, (step) => steps.push(step));
  const baselineRisk = outcomes.get(makeFit(spec, []).id) as number | undefined;
  const given = spec.start.map(({ name }) => name);
  const startRisk = given.length > 0 ? (outcomes.get(makeFit(spec, spec.start).id) as number | undefined) : undefined;
  const decided = { baselineRisk, startRisk, given, steps, quick: !isHonest(spec.settings) };
  if ('result' in next || !next.round.title.startsWith('step')) return { ...decided, undecided: [] };

  const accepted = steps.filter((step) => step.accepted).flatMap((step) => step.pair ?? step.winner);
  const chosen = [...spec.start, ...spec.candidates.filter(({ name }) => accepted.includes(name))];
  const awaiting = listSingles(spec, chosen).map(({ heat }) => heat);
  const looksAhead = next.round.title === `step ${accepted.length + 2}`;
  const undecided = (looksAhead ? [awaiting, next.round.tasks] : [awaiting]).map((tasks) =>
    Object.fromEntries(
      tasks.flatMap((task) =>
        task.kind === 'fit' && task.candidate !== undefined && outcomes.has(task.id)
          ? [[task.candidate, outcomes.get(task.id) as number]]
          : [],
      ),
    ),
  );
  return { ...decided, undecided };
}
