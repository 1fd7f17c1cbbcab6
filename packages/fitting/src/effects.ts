// An effect shows how a forecast changes with one variable, while the others stay at a chosen row.
import { dot, range, rounded, sum } from '@forestep/core';
import type { Forecaster } from '@forestep/model';
import { smoothedDensity } from '@forestep/scores';
import type { Bounds, Effect } from '@forestep/stepwise';
import { type Sweep, sweepVariable, type Viewed } from './sweeps.js';

const FAN_LEVELS = [0.05, 0.25, 0.5, 0.75, 0.95];
const DENSITY_POINTS = 60;

/** The least and the greatest response. An open end is infinite. */
export type Ends = [low: number, high: number];

/** A lower share would take the single most extreme row of a small table for a pile. */
const LEAST_PILE = 0.05;
const MOST_SWEPT = 30;

/**
 * Returns the ends of the response: its `bounds`, or else the model's own, or those at which the forecasts pile up. A pile holds
 * `LEAST_PILE` of the forecasts along some variable, and twice as much as the next value. Bounds with `offsets` differ
 * from row to row, and so are no ends of the response.
 */
export function findEnds(
  predictor: Forecaster,
  variables: Viewed[],
  bounds?: Bounds & { offsets?: unknown },
  swept = range(Math.min(variables.length, MOST_SWEPT)),
): Ends {
  const { lower, upper }: Bounds = bounds && bounds.offsets === undefined ? bounds : {};
  if (predictor.ends) return [lower ?? predictor.ends[0], upper ?? predictor.ends[1]];
  const chances = swept.map((changing) => {
    const { grid, inputs } = sweepVariable(variables, changing);
    const own = new Map<number, number>();
    predictor.eachDistribution(inputs, grid.length, (_, values, weights) => {
      const possible = range(values.length).filter((at) => weights[at] > 0);
      const [low, high] = [values[possible[0]], values[possible[possible.length - 1]]];
      const inner = possible.filter((at) => values[at] > low && values[at] < high);
      const outermost = [low, high, values[inner[0]], values[inner[inner.length - 1]]];
      for (const at of possible)
        if (outermost.includes(values[at])) own.set(values[at], (own.get(values[at]) ?? 0) + weights[at] / grid.length);
    });
    return own;
  });
  const rising = [...new Set(chances.flatMap((own) => [...own.keys()]))].sort((a, b) => a - b);
  const findPile = ([end, next]: number[]): number | undefined =>
    chances.some((own) => (own.get(end) ?? 0) >= Math.max(LEAST_PILE, 2 * (own.get(next) ?? 0))) ? end + 0 : undefined;
  return [
    lower ?? findPile(rising) ?? Number.NEGATIVE_INFINITY,
    upper ?? findPile(rising.toReversed()) ?? Number.POSITIVE_INFINITY,
  ];
}

/** Smooths what lies between the `ends`, and mirrors what spills over one, so that density and piles add up to 1. */
function separatePiles(
  { values, weights }: { values: Float64Array; weights: Float64Array },
  { points, bandwidth, ends }: { points: number[]; bandwidth: number; ends: Ends },
): Omit<Effect['densities'][number], 'value'> {
  const isAt = [(value: number): boolean => value <= ends[0], (value: number): boolean => value >= ends[1]];
  const inner = weights.map((weight, at) => (isAt[0](values[at]) || isAt[1](values[at]) ? 0 : weight));
  const piles = ends.flatMap((at, side) =>
    Number.isFinite(at)
      ? { at, probability: rounded(sum(weights.filter((_, index) => isAt[side](values[index]))), 3) }
      : [],
  );
  const images = [points, ...piles.map(({ at }) => points.map((point) => 2 * at - point))].map((own) =>
    smoothedDensity(values, inner, own, bandwidth),
  );
  return { density: points.map((_, at) => sum(images.map((image) => image[at]))), ...(piles.length > 0 && { piles }) };
}

/** Rounds to six digits, or to as many more as keep the values apart. */
function roundApart(values: number[]): number[] {
  const keepsApart = (digits: number): boolean =>
    new Set(values.map((value) => rounded(value, digits))).size === new Set(values).size;
  const digits = [6, 8, 10, 12].find(keepsApart) ?? 15;
  return values.map((value) => rounded(value, digits));
}

function listChances(predictor: Forecaster, { inputs, grid }: Sweep): number[] {
  const chances: number[] = [];
  predictor.eachDistribution(inputs, grid.length, (row, values, weights) => {
    chances[row] = rounded(dot(values, weights), 4);
  });
  return chances;
}

/** With `isEvent`, the response is 0 or 1. */
export function computeEffect(predictor: Forecaster, sweep: Sweep, ends: Ends, isEvent = false): Effect {
  const { name, grid, levels, along, isDirection } = sweep;
  const shown = roundApart(grid).map((value) => levels[value] ?? value);
  const confine = (value: number): number => Math.min(ends[1], Math.max(ends[0], value));
  const flat = predictor.quantiles(sweep.inputs, grid.length, FAN_LEVELS).map(confine);
  const quantiles = grid.map((_, row) => [...flat.subarray(row * FAN_LEVELS.length, (row + 1) * FAN_LEVELS.length)]);

  const [low, high] = grid.length > 0 ? [Math.min(...flat), Math.max(...flat)] : [0, 0];
  const span = high - low || 1;
  const wide = range(DENSITY_POINTS).map((point) => low + span * ((1.5 * point) / (DENSITY_POINTS - 1) - 0.25));
  const [first, last] = [wide[0], wide[DENSITY_POINTS - 1]].map(confine);
  const reached: Ends = [
    first === ends[0] ? first : Number.NEGATIVE_INFINITY,
    last === ends[1] ? last : Number.POSITIVE_INFINITY,
  ];
  const points = reached.some(Number.isFinite)
    ? wide.map((_, point) => first + ((last - first) * point) / (DENSITY_POINTS - 1))
    : wide;
  const picked = [
    ...new Set(
      grid.length <= 5 ? grid.keys() : [0.06, 0.28, 0.5, 0.72, 0.94].map((share) => Math.floor(share * grid.length)),
    ),
  ];
  const densities: Effect['densities'] = [];
  const inputs = sweep.inputs.map((values) => Float64Array.from(picked, (row) => values[row]));
  predictor.eachDistribution(inputs, picked.length, (index, values, weights) => {
    const fan = quantiles[picked[index]];
    // The kernel's width is a tenth of the 90% interval, but no less than the points can resolve.
    const bandwidth = Math.max((fan[4] - fan[0]) / 10, span / 40);
    const found = separatePiles({ values, weights }, { points, bandwidth, ends: reached });
    densities.push({
      value: shown[picked[index]],
      ...found,
      density: found.density.map((value) => (value * span < 1e-6 ? 0 : rounded(value, 3))),
    });
  });
  const tidy = (values: number[]): number[] => values.map((value) => rounded(value) + 0);
  return {
    variable: name,
    values: shown,
    ...(along && { along }),
    ...(isDirection && { isDirection }),
    ...(isEvent && { chances: listChances(predictor, sweep) }),
    levels: FAN_LEVELS,
    quantiles: quantiles.map(tidy),
    points: roundApart(points).map((point) => point + 0),
    densities,
  };
}
