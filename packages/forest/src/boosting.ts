// Grows and applies boosted randomized trees. `kernel/randomized/boosting.ts` has their layout.
import { copyKeys } from './fit.js';
import { type Kernel, threadKernel } from './kernel.js';
import { LARGEST_RANDOMIZED_SAMPLE } from './randomized.js';
import type { Variable } from './ranks.js';

export interface BoostingSettings {
  rate: number;
  /** The share of the training rows that a tree draws, on average and up to `maxSample` of them. */
  sampleFraction: number;
  maxSample: number;
  smallestLeaf: number;
  sharpCuts: boolean;
  /** How many variables are tried at a split. By default, all are. */
  mtry?: number;
}

export function wordsPerBoostedTree(depth: number): number {
  return 4 << depth;
}

/**
 * A booster works on one set of rows and variables. Without `cutsPerVariable` it can only apply trees. It is valid until
 * this thread's kernel is given other work.
 */
export class Booster {
  private readonly kernel: Kernel = threadKernel();
  private readonly at: Record<'tree' | 'list' | 'responses' | 'predictions', number>;
  private readonly words: number;

  constructor(
    private readonly rows: number,
    private readonly variables: Variable[],
    depth: number,
    { cutsPerVariable = 0, weights }: { cutsPerVariable?: number; weights?: Float64Array } = {},
  ) {
    const { kernel } = this;
    this.words = wordsPerBoostedTree(depth);
    kernel.claim({});
    kernel.set({
      rows,
      variables: variables.length,
      keys: copyKeys(kernel, variables, rows),
      categoryLevels: Uint32Array.from(variables, ({ levels }) => levels),
      scores: kernel.allocate(cutsPerVariable > 0 ? rows : 0, 16),
      digits: 2,
      digitSteps: 0,
      cutsPerVariable,
      depth,
      rowWeights: weights ?? 0,
    });
    kernel.call.prepareBoosting();
    this.at = {
      tree: kernel.allocate(this.words, 4),
      list: kernel.allocate(rows, 4),
      responses: kernel.allocate(rows, 8),
      predictions: kernel.allocate(rows, 8),
    };
  }

  /** Grows `rounds` more trees on the `training` rows, adds them to every row's prediction, and returns their words. */
  grow(
    { responses, training, predictions }: { responses: Float64Array; training: Uint32Array; predictions: Float64Array },
    rounds: number,
    { rate, sampleFraction, maxSample, smallestLeaf, sharpCuts, mtry }: BoostingSettings,
    seed: readonly [number, number],
  ): Uint32Array {
    const { kernel, at, rows, words } = this;
    const { length } = this.variables;
    kernel.set({ smallestLeaf, sharpCuts: Number(sharpCuts), mtry: Math.min(mtry ?? length, length) });
    kernel.call.seedStream(...seed);
    kernel.words(at.list, rows).set(training);
    kernel.reals(at.responses, rows).set(responses);
    kernel.reals(at.predictions, rows).set(predictions);
    const share = Math.min(sampleFraction, Math.min(maxSample, LARGEST_RANDOMIZED_SAMPLE) / training.length);
    const trees = new Uint32Array(rounds * words);
    const tree = kernel.words(at.tree, words);
    for (let round = 0; round < rounds; round++) {
      tree.fill(0);
      kernel.call.growBoostedTree(round, at.tree, at.list, training.length, share, at.responses, at.predictions, rate);
      trees.set(tree, round * words);
    }
    predictions.set(kernel.reals(at.predictions, rows));
    return trees;
  }

  /** Adds stored trees to every row's prediction. */
  apply(trees: Uint32Array, predictions: Float64Array): void {
    const { kernel, at, rows, words } = this;
    kernel.reals(at.predictions, rows).set(predictions);
    const tree = kernel.words(at.tree, words);
    for (let first = 0; first < trees.length; first += words) {
      tree.set(trees.subarray(first, first + words));
      kernel.call.applyBoostedTree(at.tree, at.predictions);
    }
    predictions.set(kernel.reals(at.predictions, rows));
  }
}
