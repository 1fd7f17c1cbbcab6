// A huge table becomes a frame and slabs. The frame is a sample, on which the variables are chosen and the forests grown.
// The slabs are all rows, in parts that are views of the table's columns, so no worker needs a whole column.
import { Random, range } from '@forestep/core';
import { sequence } from '@forestep/forest';
import { dealUnits } from '@forestep/model';
import { type Candidate, methodOf, type SelectionSpec, STREAMED_FOLDS } from '@forestep/stepwise';
import { sharedValues } from '@forestep/table';
import type { ColumnStore } from './store.js';

/** The rows of a slab. More make fewer tasks, each of which holds more. */
const SLAB_ROWS = 250_000;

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

/** Returns the distinct values, rising. */
export function listDistinct(values: Float64Array): Float64Array {
  const sorted = values.toSorted();
  let count = 0;
  for (let row = 0; row < sorted.length && !Number.isNaN(sorted[row]); row++)
    if (count === 0 || sorted[row] !== sorted[count - 1]) sorted[count++] = sorted[row];
  return sorted.subarray(0, count);
}

/** Returns the place of the first value that is not less, or else the last. */
export function findPlace(sorted: Float64Array, value: number): number {
  let low = 0;
  for (let high = sorted.length - 1; low < high; ) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Returns every row's fold. The frame and the slabs must agree on it, or a strand would learn from rows that it holds out. */
function dealRows(
  length: number,
  seed: number,
  blocks?: { times: Float64Array; distinct: Float64Array; length: number },
): Float64Array {
  const folds = sharedValues(length);
  const dealt = dealUnits(blocks ? Math.ceil(blocks.distinct.length / blocks.length) : length, seed, STREAMED_FOLDS);
  for (let row = 0; row < length; row++)
    folds[row] = dealt[blocks ? Math.floor(findPlace(blocks.distinct, blocks.times[row]) / blocks.length) : row];
  return folds;
}

/** Returns the spec on at most as many rows as a frame has, with slabs if it had more. New columns are added to the store. */
export function sampleRows<Spec extends SelectionSpec>(spec: Spec, store: ColumnStore): Spec {
  const { frame, settings, about } = spec;
  const count = methodOf(settings).mostRows(settings);
  if (frame.rows <= count) return spec;
  const column = (hash: string): Float64Array => store.columns.get(hash) as Float64Array;
  const { length } = column(frame.response);
  const rows = drawRows(column(frame.response), frame.rows, count, settings.seed);
  /** The whole columns that slabs need, by the hashes of their samples. */
  const wholes = new Map<string, Float64Array>();

  function sample(all: Float64Array): string {
    const values = sharedValues(count);
    for (let at = 0; at < count; at++) values[at] = all[rows[at]];
    const hash = store.add(values);
    wholes.set(hash, all);
    return hash;
  }
  function sampleCandidate({ variables, ...candidate }: Candidate): Candidate {
    return {
      ...candidate,
      variables: variables.map((variable) => ({ ...variable, column: sample(column(variable.column)) })),
    };
  }

  const blocks = frame.blocks && {
    ...frame.blocks,
    times: column(frame.blocks.times),
    distinct: listDistinct(column(frame.blocks.times)),
  };
  /** A block keeps its span of time, in which the sample has fewer distinct times. */
  function sampleBlocks({ distinct, ...whole }: NonNullable<typeof blocks>): typeof frame.blocks {
    const times = sample(whole.times);
    const own = listDistinct(column(times)).length;
    return { ...whole, times, distinct: own, length: Math.ceil((whole.length * own) / distinct.length) };
  }
  const sampled = {
    frame: {
      ...frame,
      rows: count,
      response: sample(column(frame.response)),
      blocks: blocks && sampleBlocks(blocks),
      weights: frame.weights && sample(column(frame.weights)),
      bounds: frame.bounds && {
        ...frame.bounds,
        offsets: frame.bounds.offsets && sample(column(frame.bounds.offsets)),
      },
      folds: sample(dealRows(length, settings.seed, blocks)),
    },
    start: spec.start.map(sampleCandidate),
    candidates: spec.candidates.map(sampleCandidate),
    forecast: spec.forecast && sample(column(spec.forecast)),
  };
  const slabs = range(Math.ceil(length / SLAB_ROWS)).map((slab) => {
    const parts = [...wholes].map(([hash, all]) => [
      hash,
      store.add(all.subarray(slab * SLAB_ROWS, (slab + 1) * SLAB_ROWS)),
    ]);
    return Object.fromEntries(parts);
  });
  return { ...spec, ...sampled, slabs, about: { ...about, rows: { ...about.rows, sampled: count } } };
}
