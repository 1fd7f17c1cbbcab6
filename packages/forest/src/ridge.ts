import { copyKeys } from './fit.js';
import { type Kernel, threadKernel } from './kernel.js';
import type { Variable } from './ranks.js';

/**
 * The terms of a linear model. Its coefficients are an intercept, one for each number, and one for each
 * level.
 */
export interface Design {
  rows: number;
  /** Columns without gaps, and with a variance near 1. */
  numbers: Float64Array[];
  categories: Variable[];
}

export function countCoefficients({ numbers, categories }: Design): number {
  return categories.reduce((count, { levels }) => count + levels, 1 + numbers.length);
}

/** Solves ridge regressions on one design. It is valid until this thread's kernel is given other work. */
export class Ridge {
  private readonly kernel: Kernel = threadKernel();
  private readonly size: number;
  private readonly rows: number;
  private readonly at: Record<'coefficients' | 'values' | 'weights', number>;

  constructor(design: Design) {
    const { kernel } = this;
    const { rows, numbers, categories } = design;
    this.rows = rows;
    this.size = countCoefficients(design);
    kernel.claim({});
    const columns = kernel.allocate(numbers.length + 1, 8 * rows);
    kernel.reals(columns, rows).fill(1);
    for (const [index, values] of numbers.entries()) kernel.reals(columns + 8 * rows * (index + 1), rows).set(values);
    kernel.set({
      rows,
      numbers: columns,
      numberCount: numbers.length + 1,
      variables: categories.length,
      keys: copyKeys(kernel, categories, rows),
      categoryLevels: Uint32Array.from(categories, ({ levels }) => levels),
    });
    kernel.call.prepareRidge(this.size);
    this.at = {
      coefficients: kernel.allocate(this.size, 8),
      values: kernel.allocate(rows, 8),
      weights: kernel.allocate(rows, 8),
    };
  }

  /**
   * Returns the coefficients that minimize the weighted squared error plus `penalty` times their squares, found from
   * `start`.
   */
  solve(
    responses: Float64Array,
    weights: Float64Array,
    { penalty, tolerance, start }: { penalty: number; tolerance: number; start?: Float64Array },
  ): Float64Array {
    const { kernel, at, rows, size } = this;
    kernel.reals(at.coefficients, size).set(start ?? new Float64Array(size));
    kernel.reals(at.values, rows).set(responses);
    kernel.reals(at.weights, rows).set(weights);
    kernel.call.solveRidge(at.values, at.weights, penalty, tolerance, at.coefficients);
    return kernel.reals(at.coefficients, size).slice();
  }

  predict(coefficients: Float64Array): Float64Array {
    const { kernel, at } = this;
    kernel.reals(at.coefficients, this.size).set(coefficients);
    kernel.call.applyRidge(at.coefficients, at.values);
    return kernel.reals(at.values, this.rows).slice();
  }
}
