// Tables of quantiles, which hold one row's levels after another.
import { range } from '@forestep/core';
import { sortedPositions } from '@forestep/forest';
import type { Forecaster, VisitDistribution } from './forecaster.js';

/** Rises from 0 to 1, slowly at both ends. Levels that are spaced by it resolve the tails of a distribution. */
export function denseAtEnds(share: number): number {
  return share * share * (3 - 2 * share);
}

/** Returns the levels in rising order, with the median among them. */
export function withMedian(...lists: (readonly number[])[]): number[] {
  return [...new Set([0.5, ...lists.flat()])].sort((a, b) => a - b);
}

/**
 * Takes rows of quantiles at the levels `all`, picks those at `wanted`, and moves them from the median by the factor
 * `stretch`.
 */
export function pickLevels(
  quantiles: Float64Array,
  all: readonly number[],
  wanted: readonly number[],
  stretch = 1,
): Float64Array {
  const columns = Int32Array.from(wanted, (level) => all.indexOf(level));
  const middle = all.indexOf(0.5);
  const picked = new Float64Array((quantiles.length / all.length) * wanted.length);
  for (let first = 0, cell = 0; first < quantiles.length; first += all.length) {
    const median = quantiles[first + middle];
    for (let at = 0; at < columns.length; at++) {
      const own = quantiles[first + columns[at]];
      picked[cell++] = stretch === 1 ? own : median + stretch * (own - median);
    }
  }
  return picked;
}

/** Adds each row's shift to all of its quantiles, in place. */
export function shiftRows(quantiles: Float64Array, shifts: Float64Array): Float64Array {
  const width = quantiles.length / shifts.length;
  for (let row = 0, cell = 0; row < shifts.length; row++)
    for (let level = 0; level < width; level++) quantiles[cell++] += shifts[row];
  return quantiles;
}

/** A whole distribution is its quantiles at these levels, each with the probability of the cell around it. */
export interface Cells {
  levels: number[];
  weights: Float64Array;
}

/** `count` cells that narrow towards both ends. */
export function evenCells(count: number): Cells {
  return {
    levels: range(count).map((cell) => denseAtEnds((cell + 0.5) / count)),
    weights: Float64Array.from(range(count), (cell) => denseAtEnds((cell + 1) / count) - denseAtEnds(cell / count)),
  };
}

/** The least chance that a distribution tells from none. */
const LEAST_CHANCE = 1e-10;

/**
 * The same, but far out each cell holds `ratio` times as much as the one outside it, so that a small chance keeps its
 * relative precision.
 */
export function cellsWithTails(count: number, ratio: number): Cells {
  const inner = range(count / 2 + 1).map((edge) => denseAtEnds(edge / count));
  const edges = inner.slice(inner.findIndex((edge, at) => inner[at + 1] < ratio * edge));
  // Chances below one in a million are seldom asked for, and get coarser cells.
  while (edges[0] > LEAST_CHANCE) edges.unshift(edges[0] / (edges[0] > 1e-6 ? ratio : Math.max(ratio, 3)));
  const lower = edges.map((edge, at) => ({ from: edges[at - 1] ?? 0, to: edge }));
  const middles = lower.map(({ from, to }) => (from + to) / 2);
  const weights = lower.map(({ from, to }) => to - from);
  return {
    levels: [...middles, ...middles.toReversed().map((level) => 1 - level)],
    weights: Float64Array.from([...weights, ...weights.toReversed()]),
  };
}

const ROWS_AT_ONCE = 2048;

/** Does what `Forecaster.eachDistribution` does, from the forecaster's quantiles. */
export function visitCells(
  forecaster: Pick<Forecaster, 'quantiles'>,
  { levels, weights }: Cells,
  { columns, count }: { columns: Float64Array[]; count: number },
  visit: VisitDistribution,
): void {
  for (let first = 0; first < count; first += ROWS_AT_ONCE) {
    const size = Math.min(ROWS_AT_ONCE, count - first);
    const own = columns.map((column) => column.subarray(first, first + size));
    const quantiles = forecaster.quantiles(own, size, levels);
    for (let row = 0; row < size; row++)
      visit(first + row, quantiles.subarray(row * levels.length, (row + 1) * levels.length), weights);
  }
}

/** Returns the quantiles at rising `levels` of an even mixture of forecasts, each given at the levels of `cells`. */
export function mixForecasts(quantiles: Float64Array, cells: Cells, levels: readonly number[]): number[] {
  const { length } = cells.weights;
  const shares = cells.weights.map((weight) => weight / (quantiles.length / length));
  const order = sortedPositions(quantiles);
  let [at, reached] = [0, shares[order[0] % length]];
  return levels.map((level) => {
    while (reached < level && at < order.length - 1) reached += shares[order[++at] % length];
    return quantiles[order[at]];
  });
}
