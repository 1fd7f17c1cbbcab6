// A sweep is the made-up rows along which an effect is drawn: one thing changes, and the rest stays at a typical row.
import { correlation, cosine, fittedLine, range, rounded, sine } from '@forestep/core';
import { MISSING, type Variable } from '@forestep/forest';
import type { Direction, ModelTask, NamedVariable, VariableView } from '@forestep/stepwise';

const GRID_POINTS = 25;
const MOST_LEVELS = 12;
const ROWS_LOOKED_AT = 5000;

/** Returns evenly spaced rows among `count`. */
export function spreadRows(count: number, most: number): number[] {
  return range(Math.min(count, most)).map((index) => Math.floor((index * count) / Math.min(count, most)));
}

/** The data that a model learned from. */
export interface Learned {
  /** Each training row's place in the table. */
  rows: Uint32Array;
  /** The keys of the training rows. */
  variables: Variable[];
  /** The table's whole columns. */
  inputs: Float64Array[];
}

/** Returns each variable's grid, and its value in the row that lies nearest the middle of them all. */
function chooseViews({ rows: used, variables, inputs }: Learned): VariableView[] {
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

export type Viewed = NamedVariable & VariableView;

/**
 * To change one of two variables that are correlated this much, and hold the other, makes rows that never occur. The work
 * grows with the square of the variables, so only the first `most` get twins, on so many `rows`.
 */
const TWINS = { correlation: 0.8, most: 100, rows: 1000 };

/** Gives the variables their twins. The two halves of a direction are no twins of anything. */
function withTwins(variables: Viewed[], { rows: used, inputs }: Learned, directions: Direction[] = []): Viewed[] {
  const halves = new Set(directions.flatMap(({ vector }) => vector));
  const rows = spreadRows(used.length, TWINS.rows).map((at) => used[at]);
  const numbers = variables.flatMap(({ name, levels, typical }, index) =>
    levels.length > 0 || typical === null || halves.has(name)
      ? []
      : { name, values: rows.map((row) => inputs[index][row]) },
  );
  const isWhole = new Map(numbers.map((own) => [own, !own.values.some(Number.isNaN)]));
  return variables.map((variable) => {
    const own = numbers.slice(0, TWINS.most).find(({ name }) => name === variable.name);
    const twins = (own ? numbers : []).flatMap((other) => {
      if (!own || other === own) return [];
      const isKnown = (_: number, at: number): boolean => !Number.isNaN(own.values[at] + other.values[at]);
      const [x, y] = [own, other].map(({ values }) =>
        isWhole.get(own) && isWhole.get(other) ? values : values.filter(isKnown),
      );
      return Math.abs(correlation(x, y)) >= TWINS.correlation
        ? { name: other.name, slope: rounded(fittedLine(x, y).slope, 10) }
        : [];
    });
    return twins.length > 0 ? { ...variable, twins } : variable;
  });
}

/** Returns a model's variables with their views. Those of honest forests stay as they always were, without twins. */
export function describeVariables(
  { variables, forest, directions }: Pick<ModelTask, 'variables' | 'forest' | 'directions'>,
  learned: Learned,
): Viewed[] {
  const views = chooseViews(learned);
  const viewed = variables.map((variable, index) => ({ ...variable, ...views[index] }));
  return forest.method.name === 'honest' ? viewed : withTwins(viewed, learned, directions);
}

export interface Sweep extends Pick<Viewed, 'name' | 'grid' | 'levels'> {
  /** The model's inputs, with a row for each point of the grid. */
  inputs: Float64Array[];
  along?: string[];
  isDirection?: true;
}

function makeInputs(
  variables: Viewed[],
  grid: number[],
  moves: Map<string, (value: number) => number>,
): Float64Array[] {
  return variables.map(({ name, typical }) =>
    Float64Array.from(grid, moves.get(name) ?? (() => typical ?? Number.NaN)),
  );
}

export function sweepVariable(variables: Viewed[], changing: number): Sweep {
  const { name, grid, levels, typical, twins = [] } = variables[changing];
  const moves = new Map([[name, (value: number): number => value]]);
  for (const twin of twins) {
    const from = variables.find((other) => other.name === twin.name)?.typical as number;
    moves.set(twin.name, (value) => from + twin.slope * (value - (typical as number)));
  }
  const along = twins.length > 0 ? twins.map((twin) => twin.name) : undefined;
  return { name, grid, levels, along, inputs: makeInputs(variables, grid, moves) };
}

export function sweepDirection(variables: Viewed[], { name, vector }: Direction): Sweep {
  const grid = range(GRID_POINTS).map((point) => (360 * point) / (GRID_POINTS - 1));
  const moves = new Map([sine, cosine].map((part, at) => [vector[at], part]));
  return { name, grid, levels: [], isDirection: true, inputs: makeInputs(variables, grid, moves) };
}

/** Returns the sweep in which a variable shows: that of its direction, if the model has both halves, or else its own. */
export function findSweep(variables: Viewed[], changing: number, directions: Direction[] = []): Sweep {
  const names = variables.map(({ name }) => name);
  const direction = directions.find(
    ({ vector }) => vector.includes(names[changing]) && vector.every((half) => names.includes(half)),
  );
  return direction ? sweepDirection(variables, direction) : sweepVariable(variables, changing);
}
