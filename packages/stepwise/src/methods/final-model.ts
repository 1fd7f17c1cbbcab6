// The tasks that lead up to the default method's final model: its scale, and the strands of its centre.
import { type Procedure, range, sum, together } from '@forestep/core';
import { FOLDS, LEARNERS, listLearners } from '@forestep/model';
import * as z from 'zod';
import { type BoostedDesign, STREAMED_FOLDS, scaleSchema } from '../designs.js';
import { gatherRows, joinRows, placeOnSlabs, readPiece } from '../slabs.js';
import { type Candidate, hashSchema, type SelectionSpec } from '../spec.js';
import type { SelectionTask, SlabTask, StrandTask } from '../tasks.js';
import { countFrameRows, countTrees, designBoosted, designQuickModel, type Search, thin } from './boosted-designs.js';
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

/** Gives the spec the scale that suits its response, given these variables. */
export function* chooseScale(spec: SelectionSpec, members: Candidate[]): Procedure<SelectionTask, Search> {
  if (!spec.frame.isAmount || members.length === 0) return spec;
  const forest = designQuickModel(thin(spec, SCALE_ROWS), members);
  const task = { kind: 'scale' as const, id: `scale of ${forest.stream}`, label: 'the scale', forest };
  return { ...spec, scale: scaleSchema.parse((yield { title: 'scale', tasks: [task] }).get(task.id)) };
}

/**
 * The centre learns from at most so many rows, which take at most so many bytes in Redis and in each worker. More rows gained
 * nothing measurable. A row takes two bytes for each variable, and five for its response and fold.
 */
const PACKED = { rows: 1e7, bytes: 2e8 };

export function countPackedRows(rows: number, variables: number): { rows: number; bytes: number } {
  const each = 2 * variables + 5;
  const packed = Math.min(rows, PACKED.rows, Math.floor(PACKED.bytes / each));
  return { rows: packed, bytes: packed * each };
}

function* packSlabs(spec: SelectionSpec, forest: BoostedDesign, share: number): Procedure<SlabTask, string[]> {
  const { response, weights, folds } = forest.frame;
  const tasks = placeOnSlabs(spec, [response, weights, folds, ...forest.inputs.map(({ column }) => column)]).map(
    (place): SlabTask => ({ kind: 'slab', id: `slab ${place.slab} of ${forest.stream}`, ...place, forest, share }),
  );
  const outcomes = yield { title: 'packing rows', tasks };
  return tasks.map((task) => readPiece(outcomes, task));
}

const strandSchema = z.object({ piece: hashSchema, isLast: z.boolean(), learned: z.number().default(0) });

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

/** The first frame of a wide table has all candidates, and only the search's rows. The model's has the chosen ones and more. */
function* enlargeFrame(spec: SelectionSpec, chosen: Candidate[]): Procedure<SelectionTask, SelectionSpec> {
  const { used } = spec.about.rows;
  const wanted = Math.min(used, countFrameRows(spec.settings));
  if (!spec.slabs || spec.frame.rows > wanted / 2) return { ...spec, start: chosen };
  const draws = [{ share: wanted / used }];
  return yield* joinRows(yield* gatherRows(spec, chosen, { draws, topic: "the model's rows" }), [0]);
}

export function* designFinalModel(
  searched: SelectionSpec,
  members: Candidate[],
  luck?: number,
): Procedure<SelectionTask, Final> {
  const spec = yield* enlargeFrame(searched, members);
  const [{ start: chosen, forecast }, { rows }, { used }] = [spec, spec.frame, spec.about.rows];
  const design = designBoosted(
    yield* chooseScale(spec, chosen),
    chosen,
    countTrees(spec.settings.finalTrees, spec, FINAL_TREES),
  );
  const packed = spec.slabs && rows < used ? countPackedRows(used, design.inputs.length).rows : undefined;
  const forest = { ...design, method: { ...design.method, luck, streamedRows: packed, tableRows: packed && used } };
  if (chosen.length === 0 || rows < FOLD_BY_FOLD) return { forest, forecast, rowsLearned: spec.slabs && rows };

  const slabs = packed === undefined ? undefined : yield* packSlabs(spec, forest, packed / used);
  // The slowest go first, so that no thread is left with one at the end. A ridge regression needs no more than the frame.
  const learners = listLearners(rows).toReversed();
  const strands = yield* together(
    learners.flatMap((learner) =>
      range(slabs ? STREAMED_FOLDS : FOLDS).map((fold) =>
        fitStrand(forest, { learner, fold }, LEARNERS[learner].start === 'linear' ? undefined : slabs),
      ),
    ),
  );
  // Every row that a learner met was learned from by all of its strands but one.
  const learned = learners.map((_, at) => {
    const own = strands.slice(at * STREAMED_FOLDS, (at + 1) * STREAMED_FOLDS).map((strand) => strand.learned);
    return Math.round(sum(own) / Math.max(1, own.filter(Boolean).length - 1));
  });
  return {
    forest: { ...forest, method: { ...forest.method, centre: strands.map(({ piece }) => piece) } },
    forecast,
    rowsLearned: spec.slabs && (slabs ? Math.max(...learned) : rows),
  };
}
