// The tasks that make the default method's centres: the search's, which each step extends, and the final model's.
import { counted, type Outcomes, type Procedure, range, together } from '@forestep/core';
import * as z from 'zod';
import { type BoostedDesign, STREAMED_FOLDS, scaleSchema, withDesign } from '../designs.js';
import { type Candidate, hashSchema, type SelectionSpec } from '../spec.js';
import type { CentreTask, SelectionTask, SlabTask, StrandTask } from '../tasks.js';
import type { Final, Search } from './method.js';
import { designBoosted, thin } from './trials.js';

const FOLDS = 5;
/**
 * From this many rows on, each fold of a centre is a task. It then stops boosting by its own rows, which on fewer would
 * be noisy, and would flatter their forecasts.
 */
const FOLD_BY_FOLD = 10_000;
/** From this many rows on, a network gains more than it costs. */
const NETWORK_ROWS = 60_000;

/** With fewer blocks than folds there are fewer folds, and the tasks for the others write nothing. */
const ALL_FOLDS = range(FOLDS);

const writerSchema = z.object({ piece: hashSchema });

function readPiece(outcomes: Outcomes, { id }: { id: string }): string {
  return writerSchema.parse(outcomes.get(id)).piece;
}

/** Gives the search the scale that suits its response, judged on at most so many rows. */
export function* chooseScale(
  spec: SelectionSpec,
  entered: Candidate[],
  rows: number,
): Procedure<SelectionTask, Search> {
  if (!spec.frame.isAmount || entered.length === 0) return spec;
  const forest = designBoosted(thin(spec, rows), entered);
  const task = { kind: 'scale' as const, id: `scale of ${forest.stream}`, label: 'the scale', forest };
  const scale = scaleSchema.parse((yield { title: 'scale', tasks: [task] }).get(task.id));
  return { ...spec, shared: { scale } };
}

/** Returns the search as it was before any variable. */
export function withoutCentre(search: Search): Search {
  return { ...search, shared: { scale: search.shared?.scale } };
}

/** Makes the search's centre for the `chosen` variables. */
export function* extendCentre(search: Search, chosen: Candidate[], title: string): Procedure<CentreTask, Search> {
  if (chosen.length === 0) return search;
  const design = designBoosted(search, chosen);
  const isSmall = search.frame.rows < FOLD_BY_FOLD;
  const earlier = design.method.centre;
  const parts = isSmall ? [undefined] : ALL_FOLDS.map((fold) => [fold]);
  const tasks = parts.map(
    (folds, part): CentreTask => ({
      kind: 'centre',
      // The same variables give another centre after another one.
      id: `centre ${part} of ${design.stream} after ${earlier?.[part].slice(0, 8)}`,
      label: `the centre of ${counted(design.inputs.length, 'variable')}`,
      ...withDesign({ ...design, method: { ...design.method, centre: earlier && [earlier[part]] } }),
      folds,
    }),
  );
  const outcomes = yield { title: `${title} centre`, tasks };
  return { ...search, shared: { ...search.shared, centre: tasks.map((task) => readPiece(outcomes, task)) } };
}

/**
 * Makes the centre of `all` candidates. On few rows it does not fall back on the search's, since the better of two would
 * flatter it, and noise would be kept for skill.
 */
export function widenCentre(search: Search, all: Candidate[]): Procedure<CentreTask, Search> {
  return extendCentre(search.frame.rows < FOLD_BY_FOLD ? withoutCentre(search) : search, all, 'all candidates');
}

function* packSlabs({ slabs }: SelectionSpec, forest: BoostedDesign): Procedure<SlabTask, string[] | undefined> {
  if (!slabs) return undefined;
  const { response, weights, folds } = forest.frame;
  const needed = [response, weights, folds, ...forest.inputs.map(({ column }) => column)].filter(
    (hash) => hash !== undefined,
  );
  const tasks = slabs.map(
    (columns, slab): SlabTask => ({
      kind: 'slab',
      id: `slab ${slab} of ${forest.stream}`,
      label: `part ${slab + 1} of the rows`,
      forest,
      columns: Object.fromEntries(needed.map((hash) => [hash, columns[hash]])),
    }),
  );
  const outcomes = yield { title: 'packing rows', tasks };
  return tasks.map((task) => readPiece(outcomes, task));
}

const strandSchema = z.object({ piece: hashSchema, isLast: z.boolean(), seen: z.number() });

/** Fits one strand: at once, or from `slabs` in as many turns as it asks for. */
function* fitStrand(
  forest: BoostedDesign,
  { learner, fold }: Pick<StrandTask, 'learner' | 'fold'>,
  slabs?: string[],
): Procedure<StrandTask, z.output<typeof strandSchema>> {
  for (let turn = 0, earlier: string[] = []; ; turn++) {
    const task: StrandTask = {
      kind: 'strand',
      id: `${learner} strand ${fold} of ${forest.stream}, turn ${turn}`,
      label: `the ${learner} learner, fold ${fold + 1}`,
      ...{ forest, learner, fold },
      ...(slabs && { turn, pieces: [...slabs, ...earlier] }),
    };
    const title = slabs ? `final centre, turn ${turn + 1}` : 'final centre';
    const outcome = strandSchema.parse((yield { title, tasks: [task] }).get(task.id));
    if (outcome.isLast) return outcome;
    earlier = [outcome.piece];
  }
}

/** More rows choose the scale of the final model more surely, at a cost that stays far below that model's. */
const SCALE_ROWS = 4000;
/** As in a trial, many rows need fewer trees. More gain less than a thousandth, and cost time and bytes. */
const FINAL_TREES = { rows: 1000, least: 1 / 3, fewest: 100 };

export function* designFinalModel(spec: SelectionSpec, chosen: Candidate[]): Procedure<SelectionTask, Final> {
  const { finalTrees } = spec.settings;
  const design = designBoosted(yield* chooseScale(spec, chosen, SCALE_ROWS), chosen);
  const { rows } = spec.frame;
  const trees = Math.ceil(finalTrees * Math.min(1, Math.max(FINAL_TREES.least, Math.sqrt(FINAL_TREES.rows / rows))));
  const forest = {
    ...design,
    trees: Math.max(trees, Math.min(finalTrees, FINAL_TREES.fewest)),
    method: { ...design.method, streamedRows: spec.slabs && spec.about.rows.used },
  };
  if (chosen.length === 0 || rows < FOLD_BY_FOLD) return { forest };

  const slabs = yield* packSlabs(spec, forest);
  // The slowest go first, so that no thread is left with one at the end. A ridge regression needs no more than the frame.
  const learners = [...(rows >= NETWORK_ROWS ? ['network' as const] : []), 'sharp' as const, 'smooth' as const];
  const strands = yield* together(
    learners.flatMap((learner) =>
      (slabs ? range(STREAMED_FOLDS) : ALL_FOLDS).map((fold) =>
        fitStrand(forest, { learner, fold }, learner === 'smooth' ? undefined : slabs),
      ),
    ),
  );
  const seen = Math.max(...strands.map((strand) => strand.seen));
  return {
    forest: { ...forest, method: { ...forest.method, centre: strands.map(({ piece }) => piece) } },
    rowsLearned: slabs && Math.round(seen * spec.about.rows.used),
  };
}
