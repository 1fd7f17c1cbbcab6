// This module handles a gap in a variable that had none in training. The model cannot have learned what it means, so
// the forecast is the mixture of those for the values that similar training rows had.
import { correlation, range } from '@forestep/core';
import type { Input, InputScale } from './inputs.js';
import { denseAtEnds } from './residuals.js';

const DONORS = 480;
const NEIGHBOURS = 96;
/** This many neighbours fill a gap, and each of their forecasts is read in this many quantiles. */
export const FILLINGS = 32;
const CELLS = 40;
export const FILLING_LEVELS = range(CELLS).map((cell) => denseAtEnds((cell + 0.5) / CELLS));
const SHARES = range(CELLS).map((cell) => (denseAtEnds((cell + 1) / CELLS) - denseAtEnds(cell / CELLS)) / FILLINGS);
/**
 * A differing category counts this much, whereas a number counts by its squared correlation with the gap's variable.
 */
const CATEGORY_LINK = 0.3;

/** Returns each variable's values in some training rows, which are spread evenly over the response. */
export function pickDonors(inputs: Input[]): Float64Array[] {
  return inputs.map(({ values }) => {
    const count = Math.min(DONORS, values.length);
    return Float64Array.from(range(count), (donor) => values[Math.floor(((donor + 0.5) * values.length) / count)]);
  });
}

export class GapFiller {
  private readonly links = new Map<number, number[]>();

  constructor(
    private readonly donors: Float64Array[],
    private readonly scales: InputScale[],
  ) {}

  /** Returns the variables in which the row has a gap of a kind that training never showed. */
  findGaps(columns: Float64Array[], row: number): number[] {
    const gaps: number[] = [];
    for (let index = 0; index < columns.length; index++)
      if (Number.isNaN(columns[index][row]) && !this.scales[index].hasGaps) gaps.push(index);
    return gaps;
  }

  /**
   * Returns the donors that fill a row's gaps: among the nearest, those that are evenly spread in the first gap's
   * variable.
   */
  chooseDonors(cells: number[], gaps: number[]): number[] {
    const { donors, scales } = this;
    const distances = new Float64Array(donors[0].length);
    for (const [index, cell] of cells.entries()) {
      if (Number.isNaN(cell)) continue;
      const link = Math.max(...gaps.map((gap) => this.linksTo(gap)[index]));
      const { levels, deviation } = scales[index];
      for (const [donor, value] of donors[index].entries()) {
        const apart = levels > 0 ? Number(value !== cell) : Math.min(5, Math.abs(value - cell) / deviation);
        distances[donor] += link * (Number.isNaN(apart) ? 1 : apart * apart);
      }
    }
    const reach = distances.toSorted()[Math.min(NEIGHBOURS, (distances.length + 1) >> 1) - 1];
    const first = donors[gaps[0]];
    const near = range(distances.length)
      .filter((donor) => distances[donor] <= reach)
      .sort((a, b) => first[a] - first[b]);
    return range(FILLINGS).map((filling) => near[Math.floor(((filling + 0.5) * near.length) / FILLINGS)]);
  }

  /** Returns how much each variable says about this one. A correlation that chance explains says nothing. */
  private linksTo(gap: number): number[] {
    const { donors, scales } = this;
    const links =
      this.links.get(gap) ??
      donors.map((values, index) => {
        if (scales[index].levels > 0 || scales[gap].levels > 0) return CATEGORY_LINK;
        const known = range(values.length).filter((donor) => !Number.isNaN(values[donor]));
        const linear = correlation(
          known.map((donor) => values[donor]),
          known.map((donor) => donors[gap][donor]),
        );
        return linear * linear > 6 / known.length ? linear * linear : 0;
      });
    this.links.set(gap, links);
    return links;
  }
}

/** Returns the quantiles at rising `levels` of the mixture of `FILLINGS` forecasts, each given at `FILLING_LEVELS`. */
export function mixFillings(quantiles: Float64Array, levels: readonly number[]): number[] {
  const order = range(quantiles.length).sort((a, b) => quantiles[a] - quantiles[b]);
  let [at, reached] = [0, SHARES[order[0] % CELLS]];
  return levels.map((level) => {
    while (reached < level && at < order.length - 1) reached += SHARES[order[++at] % CELLS];
    return quantiles[order[at]];
  });
}
