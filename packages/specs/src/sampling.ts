// A huge table is sampled before any fit, so that threads, workers and Redis never hold all of it.
import { Random } from '@forestep/core';
import { sequence } from '@forestep/forest';
import { type Candidate, modelRows, type SelectionSpec } from '@forestep/stepwise';
import { sharedValues } from '@forestep/table';
import type { ColumnStore } from './store.js';

/** Draws `count` of the rows that have a response, and keeps their order. Each has the same chance. */
function drawRows(response: Float64Array, available: number, count: number, seed: number): Uint32Array {
  const random = new Random(seed, 'rows of a large table');
  const rows = sequence(count);
  for (let row = 0, taken = 0, left = available; taken < count; row++) {
    if (Number.isNaN(response[row])) continue;
    if (random.below(left--) < count - taken) rows[taken++] = row;
  }
  return rows;
}

function countDistinct(values: Float64Array): number {
  const sorted = values.toSorted();
  let count = 0;
  for (let row = 0; row < sorted.length; row++)
    if (sorted[row] !== sorted[row - 1] && !Number.isNaN(sorted[row])) count++;
  return count;
}

/** Returns the spec on at most as many rows as a model uses. The sampled columns are added to the store. */
export function sampleRows<Spec extends SelectionSpec>(spec: Spec, store: ColumnStore): Spec {
  const { frame, settings, about } = spec;
  const count = modelRows(settings);
  if (frame.rows <= count) return spec;
  const column = (hash: string): Float64Array => store.columns.get(hash) as Float64Array;
  const rows = drawRows(column(frame.response), frame.rows, count, settings.seed);

  function sample(hash: string): string {
    const [all, values] = [column(hash), sharedValues(count)];
    for (let at = 0; at < count; at++) values[at] = all[rows[at]];
    return store.add(values);
  }
  function sampleCandidate({ name, variables }: Candidate): Candidate {
    return { name, variables: variables.map((variable) => ({ ...variable, column: sample(variable.column) })) };
  }
  /** A block keeps its span of time, in which the sample has fewer distinct times. */
  function sampleBlocks(blocks: NonNullable<typeof frame.blocks>): typeof frame.blocks {
    const times = sample(blocks.times);
    const share = countDistinct(column(times)) / countDistinct(column(blocks.times));
    return { ...blocks, times, length: Math.ceil(blocks.length * share) };
  }

  return {
    ...spec,
    frame: {
      ...frame,
      rows: count,
      response: sample(frame.response),
      blocks: frame.blocks && sampleBlocks(frame.blocks),
      weights: frame.weights && sample(frame.weights),
      bounds: frame.bounds && { ...frame.bounds, offsets: frame.bounds.offsets && sample(frame.bounds.offsets) },
    },
    start: spec.start.map(sampleCandidate),
    candidates: spec.candidates.map(sampleCandidate),
    forecast: spec.forecast && sample(spec.forecast),
    about: { ...about, rows: { ...about.rows, sampled: count } },
  };
}
