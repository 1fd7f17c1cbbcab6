// What a centre leaves over, as a forest learns it.
import { dot, standardDeviation } from '@forestep/core';
import {
  fitHistograms,
  HISTOGRAM_BINS,
  type Histogram,
  type RandomizedSettings,
  type RandomizedTraining,
  sortedSingles,
  type Variable,
  valuesAt,
} from '@forestep/forest';
import { denseAtEnds, shiftRows } from './quantiles.js';
import { atScored, type Sample } from './sample.js';

export interface Residuals {
  /** Each row's standardized centre, and its standardized response less that centre. */
  centres: Float64Array;
  values: Float64Array;
  scores: Float64Array[];
  histogram: Histogram;
}

/** Returns each row's class among those that end at these levels. Equal values share a class. */
function classify(values: Float64Array, order: Uint32Array, levels: readonly number[]): Uint32Array {
  const classes = new Uint32Array(values.length);
  const cutoffs = levels.map((level) => values[order[Math.max(1, Math.ceil(level * order.length - 1e-9)) - 1]]);
  for (let at = 0, own = 0; at < order.length; at++) {
    while (own < cutoffs.length && values[order[at]] > cutoffs[own]) own++;
    classes[order[at]] = own;
  }
  return classes;
}

/** A pile of equal values gets a bin of its own, so that spreading a bin's weight does not smear the pile. */
function makeHistogram(values: Float64Array, order: Uint32Array): Histogram {
  const rows = order.length;
  const bins = new Uint32Array(rows);
  const ends = new Float64Array(2 * HISTOGRAM_BINS);
  for (let bin = 0, first = 0; first < rows; bin++) {
    let end = Math.max(first + 1, Math.round(rows * denseAtEnds((bin + 1) / HISTOGRAM_BINS)));
    const last = values[order[end - 1]];
    if (last === values[order[end]] && last !== values[order[first]]) while (values[order[end - 1]] === last) end--;
    else while (end < rows && values[order[end]] === last) end++;
    for (let at = first; at < end; at++) bins[order[at]] = bin;
    ends.set([values[order[first]], values[order[end - 1]]], 2 * bin);
    first = end;
  }
  return { bins, ends };
}

/** Scores the classes by uncorrelated polynomials of their mid-ranks: a rising one for location, and a U for spread. */
function scoreClasses(classes: Uint32Array, count: number): Float64Array[] {
  const shares = new Float64Array(count);
  for (let row = 0, share = 1 / classes.length; row < classes.length; row++) shares[classes[row]] += share;
  let before = 0;
  const places = shares.map((share) => {
    before += share;
    const place = 2 * before - share - 1;
    // The outer classes are set further apart, as they are in a normal distribution.
    return place / (1 - 0.6 * place * place);
  });
  const inner = (a: Float64Array, b: Float64Array): number =>
    dot(
      a.map((value, own) => value * shares[own]),
      b,
    );
  const basis = [places.map(() => 1)];
  while (basis.length < 3) {
    let next = (basis.at(-1) as Float64Array).map((value, own) => value * places[own]);
    for (const known of basis) {
      const overlap = inner(next, known);
      next = next.map((value, own) => value - overlap * known[own]);
    }
    const length = Math.sqrt(inner(next, next));
    basis.push(next.map((value) => (length > 1e-6 ? value / length : 0)));
  }
  return basis.slice(1).map((scores) => valuesAt(scores, classes));
}

export function findResiduals({ response }: Sample, centres: Float64Array, splitLevels: readonly number[]): Residuals {
  const values = new Float64Array(centres.length);
  for (let row = 0; row < values.length; row++) values[row] = Math.fround(response.values[row] - centres[row]);
  const order = sortedSingles(values);
  const classes = classify(values, order, splitLevels);
  // Unlike ranks, the residuals themselves show a split where a few rows are far off.
  const sizes = values.slice();
  for (let row = 0, scale = 1 / (standardDeviation(values) || 1); row < sizes.length; row++) sizes[row] *= scale;
  const scores = [...scoreClasses(classes, splitLevels.length + 1), sizes];
  return { centres, values, scores, histogram: makeHistogram(values, order) };
}

/** Turns standardized centres into one more variable. The spread often follows the centre. */
export function asVariable(centres: Float64Array): Variable {
  const keys = new Uint32Array(centres.length);
  const middle = 2 ** 23;
  for (let row = 0; row < keys.length; row++) {
    // The far centres are drawn together, so that most cuts fall where most rows are.
    keys[row] = middle + Math.round((0.99 * middle * centres[row]) / (2 + Math.abs(centres[row])));
  }
  return { levels: 0, keys };
}

export function leafSettings(
  nodeSize: number,
): Pick<RandomizedSettings, 'nodeSize' | 'smallestLeaf' | 'cutsPerVariable'> {
  return { nodeSize, smallestLeaf: Math.ceil(nodeSize / 4), cutsPerVariable: 1 };
}

/**
 * Returns the scored rows' standardized out-of-bag quantiles, centre included, from a forest whose leaves are
 * histograms.
 */
export function histogramQuantiles(
  training: Omit<RandomizedTraining, 'scores'>,
  { centres, scores, histogram }: Residuals,
  settings: RandomizedSettings,
  levels: readonly number[],
): Float64Array {
  return shiftRows(fitHistograms({ ...training, scores }, settings, histogram, levels), atScored(centres, training));
}
