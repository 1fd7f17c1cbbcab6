// This module reads one batch, and one of its runs, as far as they have come.
import {
  type BatchStatus,
  batchStatus,
  fetchBatch,
  fetchEndings,
  fetchOutcomes,
  fetchRunStatuses,
  fetchSpec,
  listBatches,
  makeRunId,
  type RunStatus,
  type Store,
} from '@forestep/cluster';
import { InputError } from '@forestep/core';
import { advance, assemble, type Batch, type Document, type Ending } from '@forestep/runs';
import { isHonest, listSingles, makeFit, type Step } from '@forestep/stepwise';

export interface RunDetail extends BatchStatus {
  command: string;
  /** There is a part for each group or fold. It has no `run` if its data were unfit. */
  parts: (Pick<Batch['runs'][number], 'key' | 'fold' | 'error'> & { run?: RunStatus })[];
}

export async function runDetail(store: Store, id: string): Promise<RunDetail> {
  const status = await batchStatus(store, id);
  const [{ command, runs: planned }, runs] = await Promise.all([
    fetchBatch(store, id),
    fetchRunStatuses(store, status),
  ]);
  return {
    ...status,
    command,
    parts: planned.map(({ key, fold, error }, index) => ({
      key,
      fold,
      error: error ?? runs[index]?.error,
      run: runs[index],
    })),
  };
}

const MOST_SEARCHED = 5000;
const MOST_FOUND = 200;

/** Returns the newest runs that have every word of the query in their id, title, state, kind or day of submission. */
export async function searchRuns(store: Store, query: string): Promise<BatchStatus[]> {
  const words = query.toLowerCase().split(/\s+/);
  const matches = ({ id, title, state, kind, created }: BatchStatus): boolean => {
    const text = [id, title, state, kind, new Date(created).toISOString().slice(0, 10)].join(' ').toLowerCase();
    return words.every((word) => text.includes(word));
  };
  return (await listBatches(store, 'batches', MOST_SEARCHED)).filter(matches).slice(0, MOST_FOUND);
}

export interface LiveSteps {
  baselineRisk?: number;
  steps: Step[];
  /** These are the risks so far of the step that awaits its verdict, and of the one being fitted. */
  undecided: Record<string, number>[];
  /** This is set if the risks are those of quick forests, and not of the whole model. */
  quick: boolean;
}

/** Replays a run that is still going. Returns undefined once it is done. */
export async function liveSteps(store: Store, id: string, index: number): Promise<LiveSteps | undefined> {
  const run = makeRunId(id, index);
  const [spec, outcomes] = await Promise.all([fetchSpec(store, run), fetchOutcomes(store, run)]);
  if (!spec) return undefined;
  const steps: Step[] = [];
  const next = advance(spec, outcomes, (step) => steps.push(step));
  const baselineRisk = outcomes.get(makeFit(spec, []).id) as number | undefined;
  const quick = !isHonest(spec.settings);
  if ('result' in next || !next.round.title.startsWith('step')) return { baselineRisk, steps, undecided: [], quick };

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
  return { baselineRisk, steps, undecided, quick };
}

export async function finishedRun(
  store: Store,
  id: string,
  withForests = false,
): Promise<{ batch: Batch; endings: Ending[]; document: Document }> {
  const { runs, ended } = await batchStatus(store, id);
  if (ended === undefined || runs.done === 0)
    throw new InputError(`Run ${id} has no result${ended === undefined ? ' yet' : ''}.`);
  const batch = await fetchBatch(store, id);
  const endings = await fetchEndings(store, id, batch, withForests);
  return { batch, endings, document: assemble(batch, endings).document };
}
