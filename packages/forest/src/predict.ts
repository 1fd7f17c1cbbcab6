import type { Training } from './fit.js';
import { Forecasts } from './forecasts.js';
import { type Kernel, MISSING, threadKernel } from './kernel.js';
import { type LoadedTree, loadTrees, type Trees } from './trees.js';

/** A forest holds everything that is needed to predict new rows. */
export interface Forest {
  trees: Trees;
  /** The response that each bin stands for. */
  support: Float64Array;
  /** A number has its distinct training values, rising; a category has its count of levels. */
  variables: { levels: number; values: Float64Array }[];
}

/** `columns` are the table's columns from which the training variables were ranked. */
export function assembleForest(trees: Trees, { response, variables }: Training, columns: Float64Array[]): Forest {
  return {
    trees,
    support: response.binValues,
    variables: variables.map(({ keys, levels }, index) => {
      if (levels > 0) return { levels, values: new Float64Array(0) };
      const values = new Float64Array(
        keys.reduce((count, key) => (key === MISSING ? count : Math.max(count, key + 1)), 0),
      );
      for (const [row, key] of keys.entries()) if (key !== MISSING) values[key] = columns[index][response.rows[row]];
      return { levels, values };
    }),
  };
}

/** Returns the rank of the first training value at or above this one, so that comparing keys compares values. */
function makeKey(value: number, { levels, values }: Forest['variables'][number]): number {
  if (levels > 0) return value < levels ? value : MISSING;
  if (Number.isNaN(value)) return MISSING;
  let low = 0;
  for (let high = values.length; low < high; ) {
    const middle = (low + high) >>> 1;
    if (values[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

const BATCH = 4096;

/** Rows with the same keys have the same forecast. Leaves are huge just where there are few such patterns. */
function distinctRows(keys: Uint32Array[], count: number): { firsts: number[]; patternOf: Uint32Array } {
  const patterns = new Map<string, number>();
  const firsts: number[] = [];
  const patternOf = new Uint32Array(count);
  for (let row = 0; row < count; row++) {
    const pattern = keys.map((column) => column[row]).join();
    patternOf[row] = patterns.get(pattern) ?? firsts.push(row) - 1;
    patterns.set(pattern, patternOf[row]);
  }
  return { firsts, patternOf };
}

/** A router sends rows down stored trees, which it keeps in this thread's kernel. */
export class Router {
  /** `levels` has each variable's count of levels, or 0 for a number. Unless `isExact`, large leaves round their shares. */
  constructor(
    private readonly trees: Trees,
    private readonly support: Float64Array,
    private readonly levels: number[],
    private readonly isExact = false,
  ) {}

  /** Visits the forecasts of the distinct rows of each batch, with the one that belongs to each of its rows. */
  eachBatch(
    keys: Uint32Array[],
    count: number,
    visit: (batch: Forecasts, first: number, patternOf: Uint32Array) => void,
  ): void {
    const kernel = threadKernel();
    for (let first = 0; first < count; first += BATCH) {
      const own = keys.map((column) => column.subarray(first, first + BATCH));
      const { firsts, patternOf } = distinctRows(own, Math.min(BATCH, count - first));
      const loaded = kernel.claimWith(this, () => this.load(kernel));
      this.prepare(kernel, firsts.length);
      for (const [index, column] of own.entries()) {
        kernel.words(kernel.get('keys') + 4 * index * firsts.length).set(firsts.map((row) => column[row]));
      }
      for (const [tree, { root, levelOrders }] of loaded.entries()) {
        kernel.call.routeQueries(tree, root, levelOrders, firsts.length);
      }
      visit(new Forecasts(firsts.length, this.support), first, patternOf);
    }
  }

  /** `read` returns `width` numbers for each forecast of a batch. The answer has those numbers for every row. */
  read(keys: Uint32Array[], count: number, width: number, read: (batch: Forecasts) => Float64Array): Float64Array {
    const answer = new Float64Array(count * width);
    this.eachBatch(keys, count, (batch, first, patternOf) => {
      const numbers = read(batch);
      for (const [row, pattern] of patternOf.entries()) {
        answer.set(numbers.subarray(pattern * width, (pattern + 1) * width), (first + row) * width);
      }
    });
    return answer;
  }

  private prepare(kernel: Kernel, queries: number): void {
    const { trees, support, levels } = this;
    kernel.set({
      bins: support.length,
      variables: levels.length,
      categoryLevels: Uint32Array.from(levels),
      keys: kernel.allocate(levels.length, 4 * queries),
      queries,
      trees: trees.count,
      maxSample: trees.largestLeaf,
    });
    kernel.call.preparePrediction();
  }

  private load(kernel: Kernel): LoadedTree[] {
    const { trees, support, levels, isExact } = this;
    this.prepare(kernel, 0);
    return loadTrees(kernel, trees, { levels, bins: support.length, isExact });
  }
}

/** A predictor forecasts with an honest forest. Its methods take a column for each variable, and the count of rows. */
export class Predictor {
  private readonly router: Router;

  constructor(private readonly forest: Forest) {
    const levels = forest.variables.map((variable) => variable.levels);
    this.router = new Router(forest.trees, forest.support, levels, true);
  }

  quantiles(columns: Float64Array[], count: number, levels: readonly number[]): Float64Array {
    return this.router.read(this.keys(columns), count, levels.length, (batch) => batch.quantiles(levels));
  }

  /** Visits each row with the values that it may take, rising, and the probability of each. */
  eachDistribution(
    columns: Float64Array[],
    count: number,
    visit: (row: number, values: Float64Array, weights: Float64Array) => void,
  ): void {
    this.router.eachBatch(this.keys(columns), count, (batch, first, patternOf) => {
      for (const [row, pattern] of patternOf.entries())
        visit(first + row, batch.support, batch.weights(pattern) as Float64Array);
    });
  }

  private keys(columns: Float64Array[]): Uint32Array[] {
    return this.forest.variables.map((variable, index) =>
      Uint32Array.from(columns[index], (value) => makeKey(value, variable)),
    );
  }
}
