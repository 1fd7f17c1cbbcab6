// The screen guesses what a candidate would add to a set, without a fit. It measures how much of the set's errors the
// candidate explains: as a line, a step, a curve, or together with a variable of the set. To that it adds how much of
// their size it explains. Each measure is a chi-squared statistic, which is the rows times a share of the variance.
import { CELL_PLACES, COUNT_MARK, Summer } from '@forestep/forest';
import { BINS, type Binned, QUARTERS } from './binning.js';
import type { Leftover } from './leftover.js';

/** A shape with many degrees of freedom counts from this many standard deviations above what noise gives. */
const DOUBT = 2;
/** The best of a number's steps explains about this much of noise. */
const BEST_STEP = 3;
const SMALLEST_SIDE = 3;
/** A curve has a level for every so many bins. */
const BINS_A_LEVEL = 4;

/** Compares the means of groups of rows, within strata. */
class Comparison {
  explained = 0;
  degrees = 0;
  private sum = 0;
  private rows = 0;

  add(sum: number, rows: number): void {
    if (rows === 0) return;
    this.explained += (sum * sum) / rows;
    this.degrees++;
    this.sum += sum;
    this.rows += rows;
  }

  endStratum(): this {
    if (this.rows === 0) return this;
    this.explained -= (this.sum * this.sum) / this.rows;
    this.degrees--;
    this.sum = 0;
    this.rows = 0;
    return this;
  }

  get beyondNoise(): number {
    return this.explained - this.degrees - DOUBT * Math.sqrt(2 * this.degrees);
  }
}

/** `byBin` has two sums for each bin, of which `side` picks one. So many bins in a row make a group. */
function compareBins(byBin: Float64Array, side: number, counts: Float32Array, binsAGroup: number): Comparison {
  const comparison = new Comparison();
  for (let first = 0; first < counts.length; first += binsAGroup) {
    let sum = 0;
    let rows = 0;
    for (let bin = first; bin < Math.min(first + binsAGroup, counts.length); bin++) {
      sum += byBin[2 * bin + side];
      rows += counts[bin];
    }
    comparison.add(sum, rows);
  }
  return comparison.endStratum();
}

/** The last step is that from the values to the gaps. */
function tryStep(byBin: Float64Array, side: number, counts: Float32Array, rows: number): number {
  let best = 0;
  for (let bin = 0, left = 0, sum = 0; bin < BINS; bin++) {
    left += counts[bin];
    sum += byBin[2 * bin + side];
    if (Math.min(left, rows - left) >= SMALLEST_SIDE)
      best = Math.max(best, (sum * sum * rows) / (left * (rows - left)));
  }
  return best - BEST_STEP;
}

/** Compares the candidate's quarters within each quarter of a partner, summed over those of the one that shares its cells. */
function tryInteraction(byCell: Float64Array, partner: number, variances: number[]): number {
  const comparison = new Comparison();
  const first = (partner >> 1) * (CELL_PLACES / 4);
  const own = partner % 2 === 0 ? QUARTERS : QUARTERS * QUARTERS;
  const other = partner % 2 === 0 ? QUARTERS * QUARTERS : QUARTERS;
  for (let stratum = 0; stratum < QUARTERS; stratum++) {
    for (let quarter = 0; quarter < QUARTERS; quarter++) {
      let marked = 0;
      for (let at = 0; at < QUARTERS; at++) marked += byCell[first + stratum * own + at * other + quarter];
      const rows = Math.round(marked / COUNT_MARK);
      comparison.add((marked - rows * COUNT_MARK) / Math.sqrt(variances[stratum]), rows);
    }
    comparison.endStratum();
  }
  return comparison.beyondNoise;
}

/** Screens variables against one set. It is valid until this thread's kernel is given other work. */
export class Screen {
  private readonly summer: Summer;

  constructor(
    private readonly leftover: Leftover,
    mostLevels: number,
  ) {
    this.summer = new Summer(leftover, Math.max(BINS, mostLevels) + 1);
  }

  /** Returns the shares of the variance of the errors, and of their sizes, that a table's column explains at these rows. */
  explain(binned: Binned, column: Float64Array, rows: Uint32Array): [errors: number, sizes: number] {
    const { bins, quarters, counts, levels } = binned;
    const { byBin, byCell } = this.summer.sumByBin(bins, quarters);
    let shift: number;
    let spread: number;
    if (levels > 0) {
      const { explained, degrees } = compareBins(byBin, 0, counts, 1);
      // The levels' effects are shrunk as far as their scatter is chance. Two levels then count as a line does.
      shift = explained > Math.max(0, degrees - 1) ? (explained - degrees + 1) ** 2 / explained : 0;
      spread = Math.max(0, compareBins(byBin, 1, counts, 1).beyondNoise);
    } else {
      // The line lies in the part of the number that the set lacks, which is small for a twin of one of its variables.
      const products = this.summer.sumLine(column, rows, binned);
      let rest = products[0];
      for (let at = 3; at < products.length; at++) rest -= products[at] * products[at];
      const factor = rest > 1e-10 * products[0] ? 1 / rest : 0;
      const curve = compareBins(byBin, 0, counts, BINS_A_LEVEL).beyondNoise;
      shift = Math.max(factor * products[1] * products[1], tryStep(byBin, 0, counts, rows.length), curve);
      spread = Math.max(factor * products[2] * products[2], tryStep(byBin, 1, counts, rows.length));
    }
    const { partners } = this.leftover;
    for (let at = 0; at < partners.length; at++) shift = Math.max(shift, tryInteraction(byCell, at, partners[at]));
    return [shift / rows.length, spread / rows.length];
  }
}
