// The tasks that lead up to the default method's final model: its scale, and the strands of its centre.
import { type Outcomes, type Procedure, range, together } from '@forestep/core';
import { FOLDS, LEARNERS, listLearners } from '@forestep/model';
import * as z from 'zod';
import { type BoostedDesign, STREAMED_FOLDS, scaleSchema } from '../designs.js';
import { type Candidate, hashSchema, type SelectionSpec } from '../spec.js';
import type { SelectionTask, SlabTask, StrandTask } from '../tasks.js';
import { countTrees, designBoosted, designQuickModel, type Search, thin } from './boosted-designs.js';
import type { Final } from './method.js';

/**
 * From this many rows on, each fold of a centre is a task. It then stops boosting by its own rows, which on fewer would
 * be noisy, and would flatter their forecasts.
 */
const FOLD_BY_FOLD = 10_000;
/** More rows would choose the scale more surely, and take longer. */
const SCALE_ROWS = 4000;
/** More trees gain less than a thousandth, and cost time and bytes. */
const FINAL_TREES = { rows: 1000, least: 1 / 3, fewest: 100 };

const writerSchema = z.object({ piece: hashSchema });

function readPiece(outcomes: Outcomes, { id }: { id: string }): string {
  return writerSchema.parse(outcomes.get(id)).piece;
}

/** Gives the spec the scale that suits its response, given these variables. */
export function* chooseScale(spec: SelectionSpec, members: Candidate[]): Procedure<SelectionTask, Search> {
  if (!spec.frame.isAmount || members.length === 0) return spec;
  const forest = designQuickModel(thin(spec, SCALE_ROWS), members);
  const task = { kind: 'scale' as const, id: `scale of ${forest.stream}`, label: 'the scale', forest };
  return { ...spec, scale: scaleSchema.parse((yield { title: 'scale', tasks: [task] }).get(task.id)) };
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

export function* designFinalModel(
  spec: SelectionSpec,
  chosen: Candidate[],
  luck?: number,
): Procedure<SelectionTask, Final> {
  const { rows } = spec.frame;
  const design = designBoosted(
    yield* chooseScale(spec, chosen),
    chosen,
    countTrees(spec.settings.finalTrees, spec, FINAL_TREES),
  );
  const forest = { ...design, method: { ...design.method, luck, streamedRows: spec.slabs && spec.about.rows.used } };
  if (chosen.length === 0 || rows < FOLD_BY_FOLD) return { forest };

  const slabs = yield* packSlabs(spec, forest);
  // The slowest go first, so that no thread is left with one at the end. A ridge regression needs no more than the frame.
  const learners = listLearners(rows).toReversed();
  const strands = yield* together(
    learners.flatMap((learner) =>
      range(slabs ? STREAMED_FOLDS : FOLDS).map((fold) =>
        fitStrand(forest, { learner, fold }, LEARNERS[learner].start === 'linear' ? undefined : slabs),
      ),
    ),
  );
  const seen = Math.max(...strands.map((strand) => strand.seen));
  return {
    forest: { ...forest, method: { ...forest.method, centre: strands.map(({ piece }) => piece) } },
    rowsLearned: slabs && Math.round(seen * spec.about.rows.used),
  };
}
