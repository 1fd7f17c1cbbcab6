// This module grows forests of randomized trees. `kernel/randomized/cuts.ts` says how they split.
import { type ForestSettings, loadForest, type Training } from './fit.js';
import { Forecasts } from './forecasts.js';
import type { Kernel } from './kernel.js';
import { type Trees, TreeWriter } from './trees.js';

export const HISTOGRAM_BINS = 32;

/** The variables' keys must be below 2^24, or missing. */
export interface RandomizedTraining extends Omit<Training, 'response'> {
  /** Each row has one to three scores. A split separates their means. */
  scores: Float64Array[];
}

export interface RandomizedSettings extends Omit<ForestSettings, 'levels'> {
  /** Each side of a split has at least this many rows. */
  smallestLeaf: number;
  cutsPerVariable: number;
}

/** Turns the scores into integers, as fine as they can be while no sum of them overflows. */
export function integerScores(scores: Float64Array[], mayRepeatRows = false): Int32Array {
  let largestSum = 0;
  for (const values of scores) {
    let [sum, largest] = [0, 0];
    for (let row = 0; row < values.length; row++) {
      sum += Math.abs(values[row]);
      largest = Math.max(largest, Math.abs(values[row]));
    }
    largestSum = Math.max(largestSum, mayRepeatRows ? largest * values.length : sum);
  }
  const scale = largestSum > 0 ? 2 ** 30 / largestSum : 1;
  const integers = new Int32Array(4 * scores[0].length);
  for (const [lane, values] of scores.entries()) {
    for (let row = 0; row < values.length; row++) integers[4 * row + lane] = Math.round(values[row] * scale);
  }
  return integers;
}

/** Loads the kernel, which is then ready to grow the trees one by one. Without a `support`, leaves are histograms. */
export function startRandomizedFit(
  training: RandomizedTraining,
  settings: RandomizedSettings,
  { bins, support }: { bins: Uint32Array; support?: Float64Array },
  keepTrees = false,
): Kernel {
  const kernel = loadForest(bins.length, training, settings, keepTrees);
  kernel.set({
    scores: new Uint32Array(integerScores(training.scores, training.weights !== undefined).buffer),
    scoreCount: training.scores.length,
    smallestLeaf: settings.smallestLeaf,
    cutsPerVariable: settings.cutsPerVariable,
    leavesAreHistograms: Number(!support),
    responseBins: bins,
    bins: support?.length ?? HISTOGRAM_BINS,
  });
  kernel.call.prepareRandomizedFit();
  return kernel;
}

/**
 * This puts a response into `HISTOGRAM_BINS` bins. It has each row's bin, and each bin's smallest and largest value.
 */
export interface Histogram {
  bins: Uint32Array;
  ends: Float64Array;
}

/** Returns out-of-bag quantiles, row after row, read from histograms. They are NaN where every tree drew the row. */
export function fitHistograms(
  training: RandomizedTraining,
  settings: RandomizedSettings,
  { bins, ends }: Histogram,
  levels: readonly number[],
): Float64Array {
  const kernel = startRandomizedFit(training, settings, { bins });
  for (let tree = 0; tree < settings.trees; tree++) kernel.call.growRandomizedTree(tree);
  const length = (training.scored ?? bins).length * levels.length;
  const found = kernel.allocate(length, 8);
  kernel.call.readHistograms(kernel.copyIn(ends), kernel.copyIn(Float64Array.from(levels)), levels.length, found);
  return kernel.reals(found, length).slice();
}

/** Grows a forest whose leaves list the bins of their rows. `trees` is empty unless `keepTrees` is set. */
export function fitRandomizedTrees(
  training: RandomizedTraining,
  settings: RandomizedSettings,
  response: { bins: Uint32Array; support: Float64Array },
  keepTrees: boolean,
): { trees: Trees; outOfBag: Forecasts } {
  const kernel = startRandomizedFit(training, settings, response, keepTrees);
  const writer = new TreeWriter(kernel, training.variables);
  for (let tree = 0; tree < settings.trees; tree++) {
    const root = kernel.call.growRandomizedTree(tree) >>> 0;
    if (keepTrees) writer.add(root, kernel.get('growingCount'), kernel.get('levelKeys'));
  }
  return {
    trees: writer.finish(),
    outOfBag: new Forecasts((training.scored ?? response.bins).length, response.support),
  };
}
