// The sums over the rows from which the screen judges one candidate after another.
import { type Kernel, threadKernel } from './kernel.js';

/** A cell's sum is that of its rows' errors, plus this for each row. */
export const COUNT_MARK = 1 << 24;
export const CELL_PLACES = 256;

export interface Errors {
  /** Each row's error, and that error's size. */
  errors: Float64Array;
  sizes: Float64Array;
  /** Further vectors, with which a line's products are wanted. */
  basis: Float64Array[];
  /** Four bytes for each row. Each is the place of a cell that the row is in, to which its quarter is added. */
  cells: Uint32Array;
}

/** Returns the orthonormal vectors that the terms add to an orthonormal basis. A term that is explained already adds none. */
export function extendBasis(basis: Float64Array[], terms: Float64Array[]): Float64Array[] {
  const kernel = threadKernel();
  const { dot, addMultiple } = kernel.call;
  kernel.claim({});
  const known = basis.map((vector) => kernel.copyIn(vector));
  return terms.flatMap((term) => {
    const { length } = term;
    const rest = kernel.copyIn(term);
    const before = dot(rest, rest, length);
    for (const vector of known) addMultiple(rest, vector, -dot(rest, vector, length), length);
    const squares = dot(rest, rest, length);
    if (!(squares > 1e-11 * before)) return [];
    const unit = kernel.copyIn(new Float64Array(length));
    addMultiple(unit, rest, 1 / Math.sqrt(squares), length);
    known.push(unit);
    return [kernel.reals(unit, length).slice()];
  });
}

/** Holds candidates against one set of errors. It is valid until this thread's kernel is given other work. */
export class Summer {
  private readonly kernel: Kernel = threadKernel();
  private readonly at: Record<
    'term' | 'pairs' | 'cells' | 'bins' | 'quarters' | 'byBin' | 'byCell' | 'products',
    number
  >;
  private readonly words: Uint32Array;
  private readonly reals: Float64Array;
  private readonly vectors: number;

  constructor({ errors, sizes, basis, cells }: Errors, mostBins: number) {
    const { kernel } = this;
    const rows = errors.length;
    const bytes = 8 * (rows + (rows % 2));
    this.vectors = 4 * Math.ceil((3 + basis.length) / 4);
    kernel.claim({});
    const term = kernel.allocate(this.vectors, bytes);
    for (const [index, vector] of [errors, sizes, ...basis].entries())
      kernel.reals(term + (index + 1) * bytes, rows).set(vector);
    kernel.set({ rows, numbers: term });
    this.at = {
      term,
      pairs: kernel.allocate(rows, 16),
      cells: kernel.copyIn(cells),
      bins: kernel.allocate(rows, 4),
      quarters: kernel.allocate(mostBins, 4),
      byBin: kernel.allocate(mostBins, 16),
      byCell: kernel.allocate(CELL_PLACES, 8),
      products: kernel.allocate(this.vectors, 8),
    };
    this.words = kernel.words(0);
    this.reals = new Float64Array(this.words.buffer);
    for (let row = 0, cell = this.at.pairs / 8; row < rows; row++, cell += 2) {
      this.reals[cell] = errors[row];
      this.reals[cell + 1] = sizes[row];
    }
  }

  private view(address: number, length: number): Float64Array {
    return this.reals.subarray(address / 8, address / 8 + length);
  }

  /** Returns each bin's sum of errors and of sizes in turn, and each cell's sum. They are valid until the next call. */
  sumByBin(bins: Uint8Array | Uint32Array, quarters: Uint8Array): { byBin: Float64Array; byCell: Float64Array } {
    const { at, words } = this;
    words.set(bins, at.bins / 4);
    words.set(quarters, at.quarters / 4);
    const [byBin, byCell] = [
      this.view(at.byBin, 2 * quarters.length).fill(0),
      this.view(at.byCell, CELL_PLACES).fill(0),
    ];
    this.kernel.call.sumByBin(at.bins, at.quarters, at.pairs, at.cells, at.byBin, at.byCell);
    return { byBin, byCell };
  }

  /**
   * Standardizes a column's values at these rows, with gaps at the mean. Returns the products of that term with itself,
   * the errors, the sizes and the basis, and then perhaps some zeros. They are valid until the next call.
   */
  sumLine(
    column: Float64Array,
    rows: Uint32Array,
    { low, high, mean, deviation }: Record<'low' | 'high' | 'mean' | 'deviation', number>,
  ): Float64Array {
    const { at, vectors } = this;
    const term = this.view(at.term, rows.length + (rows.length % 2));
    term[term.length - 1] = Number.NaN;
    for (let row = 0; row < rows.length; row++) term[row] = column[rows[row]];
    this.kernel.call.sumLine(at.term, low, high, mean, 1 / deviation, vectors, at.products);
    return this.view(at.products, vectors);
  }
}
