// A sample is the rows that a model learns from.
import { mean, Random } from '@forestep/core';
import { type Blocks, listUnits, sequence } from '@forestep/forest';
import { type Domain, learnDomain } from './domain.js';
import { clamp, type Input, tameRange } from './inputs.js';

/** All learning uses the response in units of its own spread, so shifting or scaling it changes nothing else. */
export interface Standardized {
  origin: number;
  unit: number;
  domain: Domain;
  values: Float64Array;
  /** This is the same response with wild values pulled in, for whatever takes a mean. */
  tamed: Float64Array;
}

/** This gives each row's fold. A block is never divided. */
export interface Folds {
  count: number;
  ofRow: Uint8Array;
}

export interface Sample {
  response: Standardized;
  inputs: Input[];
  folds: Folds;
  blocks?: Blocks;
  /** The weights are above 0, and have a mean of 1. */
  weights?: Float64Array;
  /** The forecasts of these rows are scored. By default, all are. */
  scored?: Uint32Array;
}

const FOLDS = 5;

export function standardize(response: Float64Array, mayPile = true): Standardized {
  const sorted = response.toSorted();
  const origin = sorted[sorted.length >> 1] + 0;
  const [low, high] = tameRange(sorted);
  const unit = mean(sorted.map((value) => Math.abs(clamp(value, low, high) - origin))) || 1;
  // Single precision drops the rounding errors that differ from one scale to another.
  const convert = (value: number): number => Math.fround(clamp((value - origin) / unit, -1e30, 1e30));
  return {
    origin,
    unit,
    domain: learnDomain(sorted, mayPile),
    values: response.map(convert),
    tamed: response.map((value) => convert(clamp(value, low, high))),
  };
}

export function dealFolds(rows: number, blocks: Blocks | undefined, seed: number): Folds {
  const units = blocks ? blocks.starts.length - 1 : rows;
  const count = Math.min(units, FOLDS);
  const places = new Random(seed, 'folds').shuffle(sequence(units));
  return { count, ofRow: new Uint8Array(listUnits(sequence(rows), blocks).map((unit) => places[unit] % count)) };
}

/** Picks for each row the prediction of the fit that left its fold out. */
export function pickOutOfFold(predictions: Float64Array[], { ofRow }: Folds): Float64Array {
  const picked = new Float64Array(ofRow.length);
  for (let row = 0; row < picked.length; row++) picked[row] = predictions[ofRow[row]][row];
  return picked;
}

/** Returns the root of Huber's loss, which a few large errors do not dominate. Centres are compared by it. */
export function errorSize({ response, weights }: Sample, predictions: Float64Array): number {
  const responses = response.tamed;
  const rows = responses.length;
  let limit = 0;
  for (let row = 0; row < rows; row++) limit += Math.abs(responses[row] - predictions[row]);
  limit *= 2 / rows;
  let total = 0;
  for (let row = 0; row < rows; row++) {
    const error = Math.abs(responses[row] - predictions[row]);
    total += (weights ? weights[row] : 1) * (error <= limit ? error * error : limit * (2 * error - limit));
  }
  return Math.sqrt(total / rows);
}
