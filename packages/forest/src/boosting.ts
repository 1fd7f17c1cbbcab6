// This module grows and applies boosted randomized trees. `kernel/randomized/boosting.ts` has their layout.
import { copyKeys } from './fit.js';
import { type Kernel, threadKernel } from './kernel.js';
import type { Variable } from './ranks.js';

export interface BoostingSettings {
  depth: number;
  rate: number;
  /** Each tree draws this share of the training rows, but no more than `maxSample` of them. */
  sampleFraction: number;
  maxSample: number;
  smallestLeaf: number;
  cutsPerVariable: number;
  sharpCuts: boolean;
}

export function wordsPerBoostedTree(depth: number): number {
  return 4 << depth;
}

/** A booster works on one set of rows and variables. It is valid until this thread's kernel is given other work. */
export class Booster {
  private readonly kernel: Kernel = threadKernel();
  private readonly at: Record<'tree' | 'list' | 'responses' | 'predictions', number>;
  private readonly words: number;

  constructor(
    private readonly rows: number,
    variables: Variable[],
    depth: number,
    weights?: Float64Array,
  ) {
    const { kernel } = this;
    this.words = wordsPerBoostedTree(depth);
    kernel.claim({});
    kernel.set({
      rows,
      variables: variables.length,
      keys: copyKeys(kernel, variables, rows),
      categoryLevels: Uint32Array.from(variables, ({ levels }) => levels),
      scores: kernel.allocate(rows, 16),
      scoreCount: 1,
      mtry: variables.length,
      maxSample: rows,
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
    { rate, sampleFraction, maxSample, smallestLeaf, cutsPerVariable, sharpCuts }: Omit<BoostingSettings, 'depth'>,
    seed: readonly [number, number],
  ): Uint32Array {
    const { kernel, at, rows, words } = this;
    kernel.set({ smallestLeaf, cutsPerVariable, sharpCuts: Number(sharpCuts) });
    kernel.call.seedStream(...seed);
    kernel.words(at.list, rows).set(training);
    kernel.reals(at.responses, rows).set(responses);
    kernel.reals(at.predictions, rows).set(predictions);
    const size = Math.min(maxSample, Math.ceil(sampleFraction * training.length));
    const trees = new Uint32Array(rounds * words);
    const tree = kernel.words(at.tree, words);
    for (let round = 0; round < rounds; round++) {
      tree.fill(0);
      kernel.call.growBoostedTree(at.tree, at.list, training.length, size, at.responses, at.predictions, rate);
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
