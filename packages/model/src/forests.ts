// The forests whose quantiles are averaged. One learns the residuals of the centre, and one the response itself. To add
// another, give it a place in `FORESTS`.
import { Random } from '@forestep/core';
import {
  fitRandomizedTrees,
  type RandomizedSettings,
  type RandomizedTraining,
  rankResponse,
  sampleSize,
  type Trees,
  type Variable,
} from '@forestep/forest';
import { descend } from './blend.js';
import { adjustFraction, type TreeOptions } from './centre/boosting.js';
import { shiftRows } from './quantiles.js';
import { asVariable, histogramQuantiles, leafSettings, type Residuals } from './residuals.js';
import { atScored, type Sample } from './sample.js';

export const FOREST_NAMES = ['residuals', 'responses'] as const;

export type ForestName = (typeof FOREST_NAMES)[number];

/** A fitted forest, with its weight in the forecast. */
export interface Part {
  name: ForestName;
  weight: number;
  trees: Trees;
  /** The standardized value that each bin of its leaves stands for. */
  support: Float64Array;
}

export interface ForestOptions extends TreeOptions {
  trees: number;
  /** The node size of the forest of residuals. Without it, the best of `NODE_SIZES` is used. */
  nodeSize?: number;
}

/** What a forest is grown from. `judge` gives the loss of standardized quantiles at `tuningLevels`. */
export interface Plot {
  sample: Sample;
  residuals: Residuals;
  options: ForestOptions;
  tuningLevels: readonly number[];
  judge(quantiles: Float64Array): number;
}

interface Recipe {
  training: RandomizedTraining;
  settings: RandomizedSettings;
  /** What the leaves hold. */
  values: Float64Array;
}

interface ForestKind {
  /** Whether the leaves hold residuals. The forest then has the centre as its last variable. */
  ofResiduals: boolean;
  /** The share by which it has to lower the risk, to be worth its time and its bytes. */
  leastGain: number;
  prepare(plot: Plot): Recipe;
}

/** Small nodes follow a spread that changes quickly, and large ones are less noisy. */
const NODE_SIZES = [12, 40, 150, 500];
/** Enough trees to compare two choices on the same rows. */
export const TUNING_TREES = 40;
/** A tree that draws more rows is better, and leaves fewer to be scored. */
const FRACTIONS = { residuals: 0.6, responses: 0.85 };

export function listVariables(name: ForestName, inputs: Variable[], centres: Float64Array): Variable[] {
  return FORESTS[name].ofResiduals && inputs.length > 0 ? [...inputs, asVariable(centres)] : inputs;
}

/** A few blocks still leave a tree two to learn from, and one to be scored. */
function drawing(
  name: ForestName,
  { folds, blocks }: Sample,
  options: TreeOptions,
): Pick<RandomizedSettings, 'sampleFraction' | 'maxSample' | 'mtry' | 'seed'> {
  const { maxSample, mtry, seed } = options;
  const units = blocks ? blocks.starts.length - 1 : folds.ofRow.length;
  const sampleFraction = Math.min(Math.max(adjustFraction(FRACTIONS[name], options), 2 / units), 1 - 0.5 / units);
  return { sampleFraction, maxSample, mtry, seed: new Random(seed, name).seed() };
}

/** Returns a forest of residuals without its node size and its count of trees. */
export function planResiduals(
  sample: Sample,
  residuals: Residuals,
  options: TreeOptions,
): { training: RandomizedTraining; common: ReturnType<typeof drawing> } {
  const { inputs, blocks, weights, scored } = sample;
  const variables = listVariables('residuals', inputs, residuals.centres);
  return {
    training: { variables, blocks, weights, scored, scores: residuals.scores },
    common: drawing('residuals', sample, options),
  };
}

export const FORESTS: Record<ForestName, ForestKind> = {
  residuals: {
    ofResiduals: true,
    leastGain: 0,
    prepare({ sample, residuals, options, tuningLevels, judge }) {
      const { training, common } = planResiduals(sample, residuals, options);
      const drawn = sampleSize(residuals.values.length, common);
      const sizes = NODE_SIZES.filter((size, index) => index === 0 || (size < drawn && sample.inputs.length > 0));
      const nodeSize =
        options.nodeSize ??
        descend(sizes, Math.max(0, sizes.length - 2), (size) => {
          const quick = { ...common, ...leafSettings(size), trees: Math.min(options.trees, TUNING_TREES) };
          return judge(histogramQuantiles(training, residuals, quick, tuningLevels));
        });
      return {
        training,
        settings: { ...common, ...leafSettings(nodeSize), trees: options.trees },
        values: residuals.values,
      };
    },
  },
  // It suits piles and whole numbers, which a centre smears.
  responses: {
    ofResiduals: false,
    leastGain: 1e-3,
    prepare({ sample, options }) {
      const { response, inputs, blocks, weights, scored } = sample;
      const mtry = options.mtry ?? Math.ceil(inputs.length / 2);
      return {
        training: { variables: inputs, blocks, weights, scored, scores: [response.values] },
        settings: { ...drawing('responses', sample, options), ...leafSettings(2), mtry, trees: options.trees },
        values: response.values,
      };
    },
  },
};

/** How many values a forest's leaves tell apart. More cost time and bytes, and large leaves blur them anyway. */
const SUPPORT_VALUES = { smallLeaves: 400, largeLeaves: 120 };

export interface Grown extends Omit<Part, 'weight'> {
  nodeSize: number;
  /** The scored rows' standardized quantiles. They are NaN where every tree drew a row. */
  outOfBag: Float64Array;
}

export function growForest(name: ForestName, plot: Plot, levels: readonly number[], keepsTrees: boolean): Grown {
  const { training, settings, values } = FORESTS[name].prepare(plot);
  const { nodeSize } = settings;
  const ranked = rankResponse(values, nodeSize < 100 ? SUPPORT_VALUES.smallLeaves : SUPPORT_VALUES.largeLeaves);
  const bins = new Uint32Array(values.length);
  for (let at = 0; at < bins.length; at++) bins[ranked.rows[at]] = ranked.bins[at];
  const support = ranked.binValues;
  const forest = fitRandomizedTrees(training, settings, { bins, support }, keepsTrees);
  const outOfBag = forest.outOfBag.quantiles(levels);
  if (FORESTS[name].ofResiduals) shiftRows(outOfBag, atScored(plot.residuals.centres, plot.sample));
  return { name, nodeSize, trees: forest.trees, support, outOfBag };
}

/**
 * From this weight on a forest keeps all its trees. A lighter one keeps a share in proportion, since the noise of its
 * trees counts only by the square of its weight. This takes about 40% off a typical model of two forests, and costs it
 * 0.05% of CRPS; at 1 it would cost 0.2%.
 */
const WEIGHT_OF_ALL_TREES = 0.5;

export function asPart({ name, trees, support }: Grown, weight: number): Part {
  const earned = Math.max(TUNING_TREES, Math.ceil((trees.count * weight) / WEIGHT_OF_ALL_TREES));
  return { name, weight, support, trees: { ...trees, count: Math.min(trees.count, earned) } };
}
