// Estimates the memory that a plan needs, so that what cannot fit is refused before it starts.
import { byteSize, counted, InputError, sum } from '@forestep/core';
import { fitterOf, KERNEL_BYTES, LARGEST_SAMPLE, RANK_CACHE_BYTES } from '@forestep/fitting';
import { sampleSize } from '@forestep/forest';
import { type Plan, type RunSpec, surveyOf } from '@forestep/runs';
import { countPackedRows, methodOf } from '@forestep/stepwise';
import { availableMemory, STRETCH_ROWS } from '@forestep/table';

/** Node itself takes this much memory, and so does each further thread. */
const PROCESS_BYTES = 80e6;
const THREAD_BYTES = 25e6;
const TYPICAL_VARIABLES = 6;
/** What a thread holds for each row of a stretch, with what the collector has not yet freed. */
const STRETCH_ROW_BYTES = 500;

interface Needs {
  fit: number;
  largestFit: number;
  ranks: number;
  model: number;
  packed: number;
}

/** A group's result, and the models that are held at once, since the others are on disk by then. */
const RESULT_BYTES = 60e3;
const HELD_MODEL_BYTES = 128e6;

function estimateNeeds(spec: RunSpec): Needs {
  const { settings, start, candidates } = spec;
  const [fit, ...larger] = methodOf(settings).designFits(spec, [...start, ...candidates.slice(0, TYPICAL_VARIABLES)]);
  const { used } = spec.about.rows;
  const rows = surveyOf(spec) ? Math.min(used, methodOf(settings).mostRows(settings)) : spec.frame.rows;
  const final = {
    ...fit,
    frame: { ...spec.frame, rows },
    trees: spec.kind === 'risk' ? fit.trees : settings.finalTrees,
  };
  const { memory } = fitterOf(fit);
  const own = memory(fit, final);
  const packed = (spec.slabs || surveyOf(spec)) && rows < used ? countPackedRows(used, 2 * fit.inputs.length).bytes : 0;
  // The sample is held as its parts and joined, and one thread has it at full width.
  const sample = 16 * spec.frame.rows * (surveyOf(spec)?.sampled.length ?? 0);
  return {
    fit: own.fit,
    largestFit: Math.max(
      own.fit,
      surveyOf(spec) ? STRETCH_ROW_BYTES * Math.min(used, STRETCH_ROWS) : 0,
      own.final,
      ...larger.map((design) => memory(design, final).fit),
    ),
    ranks: Math.min(RANK_CACHE_BYTES, 4 * fit.frame.rows * (candidates.length + 6)) + 60 * fit.frame.rows,
    model: spec.kind === 'selection' ? own.model : 0,
    packed: packed + sample,
  };
}

export function estimateMemory({ specs, columns, tableBytes }: Plan, threads: number): number {
  const needs = specs.flatMap((spec) => (spec ? estimateNeeds(spec) : []));
  const { fit, largestFit, ranks, model, packed } = needs.reduce((largest, need) =>
    need.fit > largest.fit ? need : largest,
  );
  const data = tableBytes ?? sum([...columns.values()].map(({ byteLength }) => byteLength));
  const results = needs.length * RESULT_BYTES + Math.min(HELD_MODEL_BYTES, sum(needs.map((need) => need.model)));
  // A model exists as trees, encoded, and packed. With slabs, every thread works on the final model.
  const finals = (packed > 0 ? threads : 1) * (largestFit - fit) + 3 * model * Math.min(threads, needs.length);
  return PROCESS_BYTES + data + packed + threads * (THREAD_BYTES + fit + ranks) + finals + results;
}

const REMEDY = 'Lower --max-sample and --score-rows (try 10000 and 20000) or --trees';

/** Without `threads` the plan goes to a cluster, whose machines are not known here. */
export function checkCapacity(plan: Plan, threads?: number): void {
  for (const spec of plan.specs.filter((spec) => spec !== undefined)) {
    const { largestFit } = estimateNeeds(spec);
    if (largestFit <= KERNEL_BYTES && sampleSize(spec.frame.rows, spec.settings) <= LARGEST_SAMPLE) continue;
    throw new InputError(
      `One forest on ${counted(spec.frame.rows, 'row')} would need about ${byteSize(largestFit)} of memory. The limits are ${byteSize(KERNEL_BYTES)}, and ${counted(LARGEST_SAMPLE, 'row')} in a tree. ${REMEDY}.`,
    );
  }
  if (threads === undefined || estimateMemory(plan, threads) <= availableMemory()) return;
  throw new InputError(
    `This would need about ${byteSize(estimateMemory(plan, threads))} of memory on ${counted(threads, 'thread')}, and the machine has ${byteSize(availableMemory())}. ${REMEDY}, or use fewer --threads.`,
  );
}
