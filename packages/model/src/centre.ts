// The centre of a forecast is a blend of two sequences of boosted trees. The smooth one starts from a ridge regression,
// and the sharp one from nothing. Each is fitted once for each fold, without that fold's rows, so a training row's
// centre has not seen its response. A new row's centre is the mean over the folds.
import { Random, range } from '@forestep/core';
import { Booster, Ridge, sequence, wordsPerBoostedTree } from '@forestep/forest';
import { findWeights, weightedSum } from './blend.js';
import type { Input } from './inputs.js';
import { designFor, fitLinear } from './linear.js';
import { errorSize, pickOutOfFold, type Sample } from './sample.js';

/** This is one sequence of boosted trees, with its weight in the centre. */
export interface Boosted {
  weight: number;
  depth: number;
  startsLinear: boolean;
  /** Each fold has its own trees. */
  trees: Uint32Array[];
}

export interface Centre {
  /** These are the coefficients of each fold's ridge regression. */
  coefficients: Float64Array[];
  boosted: Boosted[];
}

export interface CentreSettings {
  seed: number;
  /** One tree draws at most this many rows. */
  maxSample?: number;
}

const COMMON = { rate: 0.1, sampleFraction: 0.7, smallestLeaf: 2, cutsPerVariable: 2 };
const KINDS = [
  { ...COMMON, depth: 5, startsLinear: true, sharpCuts: false },
  { ...COMMON, depth: 4, startsLinear: false, sharpCuts: true },
];

/** Boosting goes in stages of ten rounds, and stops when three stages have not lowered the error by `LEAST_GAIN`. */
const STAGE_ROUNDS = 10;
const PATIENCE = 3;
const LEAST_GAIN = 5e-4;
const MOST_STAGES = 60;

function boost(
  sample: Sample,
  kind: (typeof KINDS)[number],
  starts: Float64Array[],
  { seed, maxSample = Number.POSITIVE_INFINITY }: CentreSettings,
): { trees: Uint32Array[]; outOfFold: Float64Array } {
  const { response, inputs, folds, weights } = sample;
  const rows = folds.ofRow.length;
  const booster = new Booster(rows, inputs, kind.depth, weights);
  const states = starts.map((predictions, fold) => ({
    responses: response.tamed,
    training: sequence(rows).filter((row) => folds.ofRow[row] !== fold),
    predictions,
    random: new Random(seed, 'boosting', kind.depth, fold),
    stages: [] as Uint32Array[],
  }));
  function judge(stages: number): { stages: number; outOfFold: Float64Array; error: number } {
    const outOfFold = pickOutOfFold(starts, folds);
    return { stages, outOfFold, error: errorSize(sample, outOfFold) };
  }

  let best = judge(0);
  for (let stages = 1; stages <= Math.min(MOST_STAGES, best.stages + PATIENCE); stages++) {
    for (const state of states)
      state.stages.push(booster.grow(state, STAGE_ROUNDS, { ...kind, maxSample }, state.random.seed()));
    const now = judge(stages);
    if (now.error < best.error * (1 - LEAST_GAIN)) best = now;
  }
  const words = STAGE_ROUNDS * wordsPerBoostedTree(kind.depth);
  const trees = states.map(({ stages }) => {
    const all = new Uint32Array(best.stages * words);
    for (const stage of range(best.stages)) all.set(stages[stage], stage * words);
    return all;
  });
  return { trees, outOfFold: best.outOfFold };
}

/** `outOfFold` has each training row's standardized centre. Without inputs it is 0. */
export function fitCentre(sample: Sample, settings: CentreSettings): Centre & { outOfFold: Float64Array } {
  const rows = sample.folds.ofRow.length;
  if (sample.inputs.length === 0) return { coefficients: [], boosted: [], outOfFold: new Float64Array(rows) };
  const linear = fitLinear(sample);
  const fits = KINDS.map((kind) => {
    const starts = linear.map(({ predictions }) => (kind.startsLinear ? predictions : new Float64Array(rows)));
    return boost(sample, kind, starts, settings);
  });
  const parts = fits.map(({ outOfFold }) => outOfFold);
  const weights = findWeights(parts.length, (tried) => errorSize(sample, weightedSum(parts, tried)));
  return {
    coefficients: linear.map(({ coefficients }) => coefficients),
    boosted: KINDS.map(({ depth, startsLinear }, index) => ({
      weight: weights[index],
      depth,
      startsLinear,
      trees: fits[index].trees,
    })).filter(({ weight }) => weight > 0),
    outOfFold: weightedSum(parts, weights),
  };
}

/** Returns the mean of the folds' coefficients. */
export function meanCoefficients({ coefficients }: Centre): Float64Array {
  return weightedSum(
    coefficients,
    coefficients.map(() => 1 / coefficients.length),
  );
}

/** Returns the standardized centre of new rows. */
export function predictCentre(centre: Centre, inputs: Input[], rows: number): Float64Array {
  if (centre.boosted.length === 0) return new Float64Array(rows);
  const linear = new Ridge(designFor(inputs, rows)).predict(meanCoefficients(centre));
  const parts = centre.boosted.map(({ depth, startsLinear, trees }) => {
    const sums = new Float64Array(rows);
    const booster = new Booster(rows, inputs, depth);
    for (const own of trees) booster.apply(own, sums);
    return sums.map((sum, row) => sum / trees.length + (startsLinear ? linear[row] : 0));
  });
  return weightedSum(
    parts,
    centre.boosted.map(({ weight }) => weight),
  );
}
