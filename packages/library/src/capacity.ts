// This module estimates the memory that a plan needs, so that what cannot fit is refused before it starts.
import { byteSize, counted, InputError, sum } from '@forestep/core';
import { fitBytes, KERNEL_BYTES, LARGEST_SAMPLE, leafBytes, modelBytes, RANK_CACHE_BYTES } from '@forestep/fitting';
import { sampleSize } from '@forestep/forest';
import type { Plan, RunSpec } from '@forestep/runs';
import { designHonestForest, designModel, forSearch, isHonest } from '@forestep/stepwise';
import { availableMemory } from '@forestep/table';

/** Node itself takes this much memory, and so does each further thread. */
const PROCESS_BYTES = 80e6;
const THREAD_BYTES = 25e6;
const TYPICAL_VARIABLES = 6;

interface Needs {
  fit: number;
  largestFit: number;
  ranks: number;
  model: number;
}

function needsOfModels(spec: RunSpec): Needs {
  const search = forSearch(spec);
  const all = designModel(search, [...spec.start, ...spec.candidates]);
  const final = designModel(spec, [...spec.start, ...spec.candidates.slice(0, TYPICAL_VARIABLES)]);
  return {
    fit: modelBytes({ ...all, trees: 0 }, TYPICAL_VARIABLES),
    largestFit: Math.max(modelBytes(all, all.inputs.length), modelBytes(final, final.inputs.length)),
    ranks: Math.min(RANK_CACHE_BYTES, 4 * search.frame.rows * (all.inputs.length + 40)),
    model: spec.kind === 'selection' ? leafBytes(final) : 0,
  };
}

function estimateNeeds(spec: RunSpec): Needs {
  if (!isHonest(spec.settings)) return needsOfModels(spec);
  const forest = designHonestForest(spec, [...spec.start, ...spec.candidates.slice(0, TYPICAL_VARIABLES)]);
  const final = { ...forest, trees: spec.kind === 'risk' ? forest.trees : spec.settings.finalTrees };
  const fit = fitBytes(forest, forest.inputs.length);
  return {
    fit,
    largestFit: Math.max(fit, fitBytes(final, forest.inputs.length)),
    ranks: Math.min(RANK_CACHE_BYTES, 4 * spec.frame.rows * (spec.candidates.length + 6)) + 60 * spec.frame.rows,
    model: spec.kind === 'selection' ? leafBytes(final) : 0,
  };
}

export function estimateMemory({ specs, columns, tableBytes }: Plan, threads: number): number {
  const needs = specs.flatMap((spec) => (spec ? estimateNeeds(spec) : []));
  const { fit, largestFit, ranks } = needs.reduce((largest, need) => (need.fit > largest.fit ? need : largest));
  const data = tableBytes ?? sum([...columns.values()].map(({ byteLength }) => byteLength));
  // A model exists as trees, encoded, and packed.
  return (
    PROCESS_BYTES +
    data +
    threads * (THREAD_BYTES + fit + ranks) +
    (largestFit - fit) +
    3 * sum(needs.map(({ model }) => model))
  );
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
