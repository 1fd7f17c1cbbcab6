// A sweep sums a set's errors over all rows of a huge table, in bins of a candidate that are very narrow at its ends.
import { mean, range } from '@forestep/core';
import { valuesAt } from '@forestep/forest';
import { boost, type TreeOptions } from '../centre/boosting.js';
import { type Centre, predictCentre } from '../centre/centre.js';
import { teachSample } from '../centre/learners.js';
import { fitLinear, PENALTIES } from '../centre/linear.js';
import { clamp, scaleInput } from '../inputs.js';
import { standardizeWith } from '../response.js';
import type { Sample } from '../sample.js';

/** A centre that is quick to apply, and the mean size of its errors. */
export interface Pilot {
  centre: Centre;
  unit: number;
}

/** Each tree is applied to every row of the table, and only errors of about a whole spread are sought. */
const PILOT = {
  depth: 6,
  lanes: 16,
  rate: 0.25,
  patience: 2,
  leastGain: 2e-3,
  mostStages: 8,
  sharpCuts: [true, false],
};

export function fitPilot(sample: Sample, options: TreeOptions): Pilot {
  const { inputs, response, folds } = sample;
  if (inputs.length === 0)
    return { centre: { coefficients: [], learners: [] }, unit: mean(response.values.map(Math.abs)) };
  const lesson = teachSample(sample, [0]);
  const [{ coefficients, predictions: start }] = fitLinear(lesson, inputs, PENALTIES.few);
  const { trees, predictions } = boost(lesson, inputs, { starts: [start] }, { ...PILOT, names: [['pilot']] }, options);
  const errors = response.values.map((value, row) => Math.abs(value - predictions[0][row]));
  return {
    centre: {
      coefficients: [coefficients],
      learners: [{ name: 'smooth', weight: 1, depth: PILOT.depth, trees, networks: [] }],
    },
    unit: mean(valuesAt(errors, folds.each[0].heldOut)),
  };
}

/** An error is kept as a whole number of these parts of the usual one, up to about five of that. Sums are then exact. */
const PARTS = 24;
const NO_ERROR = -128;
/** More rows at once would take more memory, which the kernel never gives back. */
const ROWS_AT_ONCE = 1 << 16;

export function findErrors(
  sample: Sample,
  { centre, unit }: Pilot,
  response: Float64Array,
  columns: Float64Array[],
): Int8Array {
  const errors = new Int8Array(response.length);
  for (let first = 0; first < response.length; first += ROWS_AT_ONCE) {
    const [own, ...values] = [response, ...columns].map((all) => all.subarray(first, first + ROWS_AT_ONCE));
    const inputs = values.map((column, at) => scaleInput(column, sample.inputs[at].scale));
    const [observed, centres] = [standardizeWith(own, sample.response), predictCentre(centre, inputs, own.length)];
    for (let row = 0; row < own.length; row++)
      errors[first + row] = Number.isNaN(own[row])
        ? NO_ERROR
        : Math.round(clamp((PARTS * (observed[row] - centres[row])) / unit, -127, 127));
  }
  return errors;
}

export function countErrors(errors: Int8Array): number {
  let count = 0;
  for (let row = 0; row < errors.length; row++) count += Number(errors[row] !== NO_ERROR);
  return count;
}

const INNER_EDGES = 8;

/** Gaps have the bin 0, and a level has one of its own. A number has one at each edge, and one before, between and after them. */
export class Bins {
  readonly count: number;
  private readonly edges: Float64Array;

  /** The edges are values of the `sampled` rows, whose ranks from either end double. */
  constructor(
    sampled: Float64Array,
    private readonly levels: number,
  ) {
    const sorted = levels > 0 ? new Float64Array(0) : sampled.filter((value) => !Number.isNaN(value)).sort();
    const outer = range(Math.max(1, Math.log2(sorted.length / INNER_EDGES))).map((power) => 2 ** power - 1);
    const inner = range(INNER_EDGES).map((edge) => Math.floor((edge * sorted.length) / INNER_EDGES));
    const ranks = sorted.length > 0 ? [...outer, ...inner, ...outer.map((rank) => sorted.length - 1 - rank)] : [];
    const edges = Float64Array.from(new Set(ranks.map((rank) => sorted[rank]))).sort();
    this.edges = new Float64Array(2 ** (32 - Math.clz32(edges.length))).fill(Number.POSITIVE_INFINITY);
    this.edges.set(edges);
    this.count = 1 + (levels || 2 * edges.length + 1);
  }

  of(value: number): number {
    if (Number.isNaN(value)) return 0;
    if (this.levels > 0) return 1 + value;
    const { edges } = this;
    // The edges are padded to a power of two, so that the search needs no branch, which random values would mispredict.
    let low = 0;
    for (let half = edges.length >> 1; half > 0; half >>= 1) low += half * Number(edges[low + half - 1] < value);
    return 1 + 2 * low + Number(edges[low] === value);
  }

  /** Returns each bin's rows, the sum of their errors, and that of the errors' sizes, in turn. */
  sum(values: Float64Array, errors: Int8Array): Float64Array {
    const sums = new Float64Array(3 * this.count);
    for (let row = 0; row < values.length; row++) {
      if (errors[row] === NO_ERROR) continue;
      const at = 3 * this.of(values[row]);
      sums[at]++;
      sums[at + 1] += errors[row];
      sums[at + 2] += Math.abs(errors[row]);
    }
    return sums;
  }
}

/**
 * A bin is suspect if it has at most this `share` of the rows and at least so many, and if its errors are shifted or widened
 * by so much of the usual one after allowing `doubt` standard errors. Noise among thousands of candidates stays below that.
 */
const SUSPECT = { share: 0.02, rows: 30, effect: 0.5, doubt: 5 };
/** The standard deviation of errors whose mean size is 1. */
const SPREAD = 1.3;

/** Returns the bin of a candidate whose errors are the most unusual, if they are enough so. */
export function findSuspectBin(sums: Float64Array): { bin: number; rows: number; effect: number } | undefined {
  const bins = range(sums.length / 3);
  const [all, shift, size] = range(3).map((at) => bins.reduce((total, bin) => total + sums[3 * bin + at], 0));
  const judged = bins.map((bin) => {
    const rows = sums[3 * bin];
    const [moved, widened] = [Math.abs(sums[3 * bin + 1] / rows - shift / all), sums[3 * bin + 2] / rows - size / all];
    return { bin, rows, effect: Math.max(moved, widened) / (size / all) - (SUSPECT.doubt * SPREAD) / Math.sqrt(rows) };
  });
  return judged
    .filter(({ rows, effect }) => rows >= SUSPECT.rows && rows <= SUSPECT.share * all && effect >= SUSPECT.effect)
    .sort((a, b) => b.effect - a.effect)[0];
}
