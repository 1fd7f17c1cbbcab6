// A sample is the rows that a model learns from.
import { Random, range } from '@forestep/core';
import { type Blocks, listUnits, sequence, valuesAt } from '@forestep/forest';
import type { Input } from './inputs.js';
import type { Standardized } from './response.js';

/** One division of the rows. Each list rises. */
export interface Fold {
  /** The rows to learn from. */
  training: Uint32Array;
  /** The rows that judge what was learned. */
  heldOut: Uint32Array;
}

/** A block is never divided between folds. */
export interface Folds {
  count: number;
  /** Each row's fold. */
  ofRow: Uint8Array;
  each: Fold[];
}

export interface Sample {
  response: Standardized;
  inputs: Input[];
  folds: Folds;
  blocks?: Blocks;
  /** Each row's weight: above 0, with a mean of 1. */
  weights?: Float64Array;
  /** The rows whose forecasts are scored. By default, all are. */
  scored?: Uint32Array;
}

/** More folds would each learn from more rows, but ten gained nothing measurable for twice the time. */
export const FOLDS = 5;

export function listFolds(ofRow: Uint8Array, count: number): Folds {
  const each = range(count).map((fold): Fold => {
    const order = new Uint32Array(ofRow.length);
    let [front, back] = [0, order.length];
    for (let row = 0; row < order.length; row++) order[ofRow[row] === fold ? --back : front++] = row;
    return { training: order.subarray(0, front), heldOut: order.subarray(front).reverse() };
  });
  return { count, ofRow, each };
}

/** Returns a fold for each of so many rows or blocks. */
export function dealUnits(units: number, seed: number, folds = FOLDS): Uint8Array {
  const places = new Random(seed, 'folds').shuffle(sequence(units));
  return new Uint8Array(places.map((place) => place % folds));
}

export function dealFolds(rows: number, blocks: Blocks | undefined, seed: number, count = FOLDS): Folds {
  const dealt = dealUnits(blocks ? blocks.starts.length - 1 : rows, seed, count);
  const ofRow = blocks ? new Uint8Array(listUnits(sequence(rows), blocks).map((unit) => dealt[unit])) : dealt;
  return listFolds(ofRow, Math.min(dealt.length, count));
}

export function atScored(values: Float64Array, { scored }: Pick<Sample, 'scored'>): Float64Array {
  return scored ? valuesAt(values, scored) : values;
}
