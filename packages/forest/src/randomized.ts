// Forests of randomized trees. `kernel/randomized/cuts.ts` says how they split.
import { extent } from '@forestep/core';
import { joinBytes } from './bytes.js';
import { type ForestSettings, loadForest, type Training } from './fit.js';
import { Forecasts } from './forecasts.js';
import type { Kernel } from './kernel.js';
import type { Trees } from './trees.js';

export const HISTOGRAM_BINS = 32;
/** The sum of a randomized tree's scores has to fit in 31 bits. */
export const LARGEST_RANDOMIZED_SAMPLE = 500_000;

/** The variables' keys must be below 2^24, or missing. */
export interface RandomizedTraining extends Omit<Training, 'response'> {
  /** Each row's scores, one or three. A split separates their means. */
  scores: Float64Array[];
}

export interface RandomizedSettings extends Omit<ForestSettings, 'levels'> {
  /** Each side of a split has at least this many rows. */
  smallestLeaf: number;
  cutsPerVariable: number;
}

/**
 * Writes the scores as the kernel takes them. Three scores become a digit each, and a single one becomes three digits.
 * Returns the steps of the digits, in the first case.
 */
function writeDigits(scores: Float64Array[], target: Uint32Array): Float64Array | 0 {
  const steps = scores.map((values, lane) => {
    const { min, max } = extent(values);
    const step = (max - min) / (scores.length > 1 ? 15 : 4095);
    const scale = step > 0 ? 1 / step : 0;
    for (let row = 0; row < values.length; row++) {
      const whole = ((values[row] - min) * scale + 0.5) | 0;
      target[4 * row + lane] = whole & 15;
      if (scores.length > 1) continue;
      target[4 * row] = whole >> 8;
      target[4 * row + 1] = (whole >> 4) & 15;
      target[4 * row + 2] = whole & 15;
    }
    return Math.fround(step);
  });
  return scores.length > 1 ? Float64Array.from(steps) : 0;
}

/** Loads the kernel, which is then ready to grow the trees one by one. Without a `support`, leaves are histograms. */
export function startRandomizedFit(
  training: RandomizedTraining,
  settings: RandomizedSettings,
  { bins, support }: { bins: Uint32Array; support?: Float64Array },
  keepTrees = false,
): Kernel {
  const maxSample = Math.min(settings.maxSample ?? LARGEST_RANDOMIZED_SAMPLE, LARGEST_RANDOMIZED_SAMPLE);
  const kernel = loadForest(bins.length, training, { ...settings, maxSample }, keepTrees);
  const scores = kernel.allocate(bins.length, 16);
  kernel.set({
    scores,
    digits: 3,
    digitSteps: writeDigits(training.scores, kernel.words(scores, 4 * bins.length)),
    smallestLeaf: settings.smallestLeaf,
    cutsPerVariable: settings.cutsPerVariable,
    leavesAreHistograms: Number(!support),
    responseBins: bins,
    bins: support?.length ?? HISTOGRAM_BINS,
  });
  kernel.call.prepareRandomizedFit();
  return kernel;
}

/** A response in `HISTOGRAM_BINS` bins: each row's bin, and each bin's smallest and largest value. */
export interface Histogram {
  bins: Uint32Array;
  ends: Float64Array;
}

/** The shares of more trees would be rounded too coarsely to gain anything. */
const MOST_HISTOGRAM_TREES = 400;

/** Returns out-of-bag quantiles, row after row, read from histograms. They are NaN where every tree drew the row. */
export function fitHistograms(
  training: RandomizedTraining,
  settings: RandomizedSettings,
  { bins, ends }: Histogram,
  levels: readonly number[],
): Float64Array {
  const trees = Math.min(settings.trees, MOST_HISTOGRAM_TREES);
  const kernel = startRandomizedFit(training, { ...settings, trees }, { bins });
  for (let tree = 0; tree < trees; tree++) kernel.call.growRandomizedTree(tree);
  const length = (training.scored ?? bins).length * levels.length;
  const found = kernel.allocate(length, 8);
  kernel.call.readHistograms(kernel.copyIn(ends), kernel.copyIn(Float64Array.from(levels)), levels.length, found);
  return kernel.reals(found, length).slice();
}

/** Grows a forest whose leaves list the bins of their rows. Its trees have no words unless `keepTrees` is set. */
export function fitRandomizedTrees(
  training: RandomizedTraining,
  settings: RandomizedSettings,
  response: { bins: Uint32Array; support: Float64Array },
  keepTrees: boolean,
): { trees: Trees; outOfBag: Forecasts } {
  const kernel = startRandomizedFit(training, settings, response, keepTrees);
  const words: Uint32Array[] = [];
  for (let tree = 0; tree < settings.trees; tree++) {
    const length = kernel.call.growRandomizedTree(tree);
    words.push(kernel.words(kernel.get('treeWords'), length).slice());
  }
  return {
    trees: {
      count: settings.trees,
      largestLeaf: kernel.get('maxSample'),
      words: new Uint32Array(joinBytes(words).buffer),
    },
    outOfBag: new Forecasts((training.scored ?? response.bins).length, response.support),
  };
}
