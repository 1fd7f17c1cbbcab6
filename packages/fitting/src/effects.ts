// An effect shows how a forecast changes with one variable, while the others stay at a chosen row.
import { range, rounded } from '@forestep/core';
import { MISSING, type Variable } from '@forestep/forest';
import type { Forecaster } from '@forestep/model';
import { smoothedDensity } from '@forestep/scores';
import type { Effect, NamedVariable, VariableView } from '@forestep/stepwise';

const FAN_LEVELS = [0.05, 0.25, 0.5, 0.75, 0.95];
const GRID_POINTS = 25;
const MOST_LEVELS = 12;
const DENSITY_POINTS = 60;
const ROWS_LOOKED_AT = 5000;

/** Returns evenly spaced rows among `count`. */
export function spreadRows(count: number, most: number): number[] {
  return range(Math.min(count, most)).map((index) => Math.floor((index * count) / Math.min(count, most)));
}

/** These are the data that a model learned from. */
export interface Learned {
  /** This says where each training row is in the table. */
  rows: Uint32Array;
  /** These are the keys of the training rows. The table's whole columns follow. */
  variables: Variable[];
  inputs: Float64Array[];
}

/** Returns each variable's grid, and its value in the row that lies nearest the middle of them all. */
export function chooseViews({ rows: used, variables, inputs }: Learned): VariableView[] {
  const rows = spreadRows(used.length, ROWS_LOOKED_AT);
  const oddness = new Float64Array(rows.length);
  const grids = variables.map(({ keys, levels }, index) => {
    const present = range(rows.length)
      .filter((at) => keys[rows[at]] !== MISSING)
      .sort((a, b) => keys[rows[a]] - keys[rows[b]]);
    const values = present.map((at) => inputs[index][used[rows[at]]]);
    const runs = new Map<number, { first: number; count: number }>();
    for (const [place, value] of values.entries())
      runs.set(value, { first: runs.get(value)?.first ?? place, count: (runs.get(value)?.count ?? 0) + 1 });
    for (let at = 0; at < rows.length; at++) oddness[at] += Number(keys[rows[at]] === MISSING);
    for (const [place, at] of present.entries()) {
      const { first, count } = runs.get(values[place]) as { first: number; count: number };
      oddness[at] += levels > 0 ? (1 - count / values.length) / 4 : ((first + count / 2) / values.length - 0.5) ** 2;
    }
    if (levels > 0)
      return [...runs]
        .sort((a, b) => b[1].count - a[1].count)
        .slice(0, MOST_LEVELS)
        .map(([level]) => level)
        .sort((a, b) => a - b);
    return values.length === 0
      ? []
      : [
          ...new Set(
            range(GRID_POINTS).map((point) => values[Math.floor(((point + 0.5) * values.length) / GRID_POINTS)]),
          ),
        ];
  });
  const typical = used[rows[oddness.indexOf(Math.min(...oddness))]];
  return grids.map((grid, index) => ({
    grid,
    typical: Number.isNaN(inputs[index][typical]) ? null : inputs[index][typical],
  }));
}

export function computeEffect(
  predictor: Forecaster,
  variables: (NamedVariable & VariableView)[],
  changing: number,
): Effect {
  const { name, grid, levels } = variables[changing];
  const columnsAt = (values: number[]): Float64Array[] =>
    variables.map(({ typical }, index) =>
      Float64Array.from(values, (value) => (index === changing ? value : (typical ?? Number.NaN))),
    );
  const shown = (value: number): number | string => levels[value] ?? rounded(value);
  const flat = predictor.quantiles(columnsAt(grid), grid.length, FAN_LEVELS);
  const quantiles = grid.map((_, row) => [...flat.subarray(row * FAN_LEVELS.length, (row + 1) * FAN_LEVELS.length)]);

  const [low, high] = grid.length > 0 ? [Math.min(...flat), Math.max(...flat)] : [0, 0];
  const span = high - low || 1;
  const points = range(DENSITY_POINTS).map((point) => low + span * ((1.5 * point) / (DENSITY_POINTS - 1) - 0.25));
  const picked = [
    ...new Set(
      grid.length <= 5 ? grid.keys() : [0.06, 0.28, 0.5, 0.72, 0.94].map((share) => Math.floor(share * grid.length)),
    ),
  ];
  const densities: Effect['densities'] = [];
  predictor.eachDistribution(columnsAt(picked.map((row) => grid[row])), picked.length, (index, values, weights) => {
    const fan = quantiles[picked[index]];
    // The kernel's width is a tenth of the 90% interval, but no less than the points can resolve.
    const density = smoothedDensity(values, weights, points, Math.max((fan[4] - fan[0]) / 10, span / 40));
    densities.push({
      value: shown(grid[picked[index]]),
      density: density.map((value) => (value * span < 1e-6 ? 0 : rounded(value, 3))),
    });
  });
  const tidy = (values: number[]): number[] => values.map((value) => rounded(value) + 0);
  return {
    variable: name,
    values: grid.map(shown),
    levels: FAN_LEVELS,
    quantiles: quantiles.map(tidy),
    points: tidy(points),
    densities,
  };
}
