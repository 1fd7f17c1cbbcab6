import { type Kernel, threadKernel } from './kernel.js';

/**
 * Reads the predicted distributions of some rows from the kernel. It is valid until this thread fits or predicts
 * again.
 */
export class Forecasts {
  private readonly kernel: Kernel = threadKernel();
  private readonly owner = this.kernel.owner;

  constructor(
    readonly count: number,
    /** The values that carry weight, in rising order. */
    readonly support: Float64Array,
  ) {}

  /** Returns the quantile at each rising level, row after row. It is NaN where no tree predicts the row. */
  quantiles(levels: readonly number[]): Float64Array {
    const { kernel, support } = this.checked();
    const levelsAt = kernel.copyIn(Float64Array.from(levels));
    const foundAt = kernel.allocate(levels.length, 4);
    const found = kernel.words(foundAt, levels.length);
    const quantiles = new Float64Array(this.count * levels.length);
    for (let row = 0, cell = 0; row < this.count; row++) {
      const predicted = kernel.call.findQuantiles(row, levelsAt, levels.length, foundAt);
      for (const bin of found) quantiles[cell++] = predicted ? support[Math.min(bin, support.length - 1)] : Number.NaN;
    }
    return quantiles;
  }

  /**
   * Returns a row's probability of each value in `support`, or undefined if no tree predicts it. The next call
   * overwrites the answer.
   */
  weights(row: number): Float64Array | undefined {
    const { kernel, support } = this.checked();
    const total = kernel.call.weigh(row);
    if (total === 0) return undefined;
    const weights = kernel.reals(kernel.get('weights'), support.length);
    const scale = 1 / total;
    for (let bin = 0; bin < weights.length; bin++) weights[bin] *= scale;
    return weights;
  }

  private checked(): { kernel: Kernel; support: Float64Array } {
    if (this.kernel.owner !== this.owner) throw new Error('These forecasts were overwritten by a later forest.');
    return { kernel: this.kernel, support: this.support };
  }
}
