// The two things that the search can ask about a set of variables: its score, and what each candidate might add to it.
import { counted, type Procedure, range, standardDeviation, sum } from '@forestep/core';
import * as z from 'zod';
import { designQuickModel, type Search } from '../methods/boosted-designs.js';
import type { Candidate } from '../spec.js';
import type { CheckTask, ScoreTask, ScreenTask } from '../tasks.js';

const numbers = z.array(z.number());

const scoreSchema = z.object({
  /** The quick model's out-of-bag loss. */
  risk: z.number(),
  /** That loss in parts of the rows that hardly depend on each other. All sets have the same parts. */
  partRisks: numbers,
  /** The pinball loss at each of `PROFILE_LEVELS`. */
  profile: numbers,
});

export type Score = z.output<typeof scoreSchema>;

export function readScore(outcome: unknown): Score {
  return scoreSchema.parse(outcome);
}

/** Returns the standard error of a risk, or of its distance from another. */
export function findError({ partRisks }: Score, other?: Score): number {
  const values = other ? partRisks.map((risk, part) => risk - other.partRisks[part]) : partRisks;
  return standardDeviation(values) / Math.sqrt(values.length) || 0;
}

/** A set's score does not depend on the order of its members, or on how the search came to it. */
export function scoreTask(search: Search, members: Candidate[], candidate?: string): ScoreTask {
  const forest = designQuickModel(search, members);
  return {
    kind: 'score',
    id: `score of ${forest.stream}`,
    label: candidate ?? counted(members.length, 'variable'),
    candidate,
    forest,
  };
}

/** The set of all candidates is not scored beyond so many cells, for which a thread needs about a gigabyte. */
export const MOST_CELLS = 2e7;
/** A huge table's workers hold more besides, and all would wait for this one task. */
const MOST_CELLS_BESIDE_SLABS = 5e6;

/** Returns the task that scores all candidates together, if there is to be one. */
export function tasksOfAll(search: Search): ScoreTask[] {
  const all = [...search.start, ...search.candidates];
  const most = search.slabs ? MOST_CELLS_BESIDE_SLABS : MOST_CELLS;
  return search.candidates.length > 0 && all.length * search.frame.rows <= most ? [scoreTask(search, all)] : [];
}

export function* scoreAll<Task extends ScoreTask | CheckTask>(title: string, tasks: Task[]): Procedure<Task, Score[]> {
  const outcomes = yield { title, tasks };
  return tasks.map(({ id }) => readScore(outcomes.get(id)));
}

export function* scoreSet(search: Search, members: Candidate[], title: string): Procedure<ScoreTask, Score> {
  return (yield* scoreAll(title, [scoreTask(search, members)]))[0];
}

/** Each screening task fits the set's quick model, unless its thread has just done so. Fewer would not repay that. */
const CANDIDATES_A_TASK = 128;

function listColumns({ variables }: Candidate): ScreenTask['entrants'][number] {
  return variables.map(({ column, levels }) => ({ column, levels: levels.length }));
}

/** The members are screened too, so that a task has the same candidates at every step, and a thread can keep them. */
export function screenTasks(search: Search, members: Candidate[], shuffles?: number): ScreenTask[] {
  const forest = designQuickModel(search, members);
  return range(Math.ceil(search.candidates.length / CANDIDATES_A_TASK)).map((part) => {
    const own = search.candidates.slice(part * CANDIDATES_A_TASK, (part + 1) * CANDIDATES_A_TASK);
    return {
      kind: 'screen',
      id: `${shuffles ? 'shuffled ' : ''}screen ${part} on ${forest.stream}`,
      label: `the screen of ${own[0].name}${own.length > 1 ? ` to ${own.at(-1)?.name}` : ''}`,
      forest,
      entrants: own.map(listColumns),
      shuffles,
      isApart: search.screensApart,
    };
  });
}

/** Returns for each candidate outside the set the share by which it might lower the risk, in the candidates' order. */
export function* screenCandidates(
  search: Search,
  members: Candidate[],
  title: string,
): Procedure<ScreenTask, Map<Candidate, number>> {
  const tasks = screenTasks(search, members);
  const outcomes = yield { title, tasks };
  const gains = tasks.flatMap(({ id }) => numbers.parse(outcomes.get(id)));
  const byCandidate = new Map(search.candidates.map((candidate, at) => [candidate, gains[at]]));
  for (const member of members) byCandidate.delete(member);
  return byCandidate;
}

const SHUFFLES = 20;

/** Returns the sum of all candidates' gains, and the same for each of some shuffles of the set's errors. */
export function* screenWithShuffles(
  search: Search,
  members: Candidate[],
  title: string,
): Procedure<ScreenTask, { real: number; shuffled: number[] }> {
  const tasks = screenTasks(search, members, SHUFFLES);
  const outcomes = yield { title, tasks };
  const parts = tasks.map(({ id }) => numbers.parse(outcomes.get(id)));
  const [real, ...shuffled] = range(1 + SHUFFLES).map((at) => sum(parts.map((sums) => sums[at])));
  return { real, shuffled };
}

export interface Shadowed {
  gain: number;
  ofShadows: number[];
}

/** Returns the gain of one candidate, and those of so many of its shadows. */
export function* screenShadows(
  search: Search,
  members: Candidate[],
  { entrant, shadows }: { entrant: Candidate; shadows: number },
  title: string,
): Procedure<ScreenTask, Shadowed> {
  const forest = designQuickModel(search, members);
  const task: ScreenTask = {
    kind: 'screen',
    id: `${shadows} shadows of ${JSON.stringify(entrant.name)} on ${forest.stream}`,
    label: `the shadows of ${entrant.name}`,
    ...{ forest, entrants: [listColumns(entrant)], shadows, isApart: search.screensApart },
  };
  const [gain, ...ofShadows] = numbers.parse((yield { title, tasks: [task] }).get(task.id));
  return { gain, ofShadows };
}
