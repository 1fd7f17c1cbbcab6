// What the plots of a selection's path share: the colour of each way into the model, and the names at the points.
import { range } from '@forestep/core';
import type { Result, Step } from '@forestep/stepwise';
import * as Plot from '@observablehq/plot';
import { NAME_ROOM } from '../axes.js';
import { COLOURS, type Legend, NARROW, WIDE } from '../figure.js';
import { shortenAll, widestOf } from '../labels.js';

export interface PathPoint {
  name: string;
  colour: string;
  x: number;
  risk: number;
}

export const NO_VARIABLE = { name: 'no variable', colour: COLOURS.grey };
export const GIVEN = { name: 'given', colour: COLOURS.pink };

const MEANINGS: Legend = [
  ['given, and not tested', GIVEN.colour],
  ['passed the tests', COLOURS.blue],
  ['kept for skill', COLOURS.green],
  ['rejected', COLOURS.red],
];

export function colourOf({ accepted, keptForSkill }: Step): string {
  return keptForSkill ? COLOURS.green : accepted ? COLOURS.blue : COLOURS.red;
}

/** Returns the colour of each of a model's variables. */
export function colourVariables({ selected, steps }: Pick<Result, 'selected' | 'steps'>): string[] {
  return selected.map((name) => {
    const step = steps.find(({ accepted, winner, pair }) => accepted && (pair ?? [winner]).includes(name));
    return step ? colourOf(step) : GIVEN.colour;
  });
}

/** Explains only the colours that are there. */
export function listColours(points: { colour: string }[]): Legend {
  return MEANINGS.filter(([, colour]) => points.some((point) => point.colour === colour));
}

/** Names stand at their points if all of them fit there whole, and otherwise on the axis, which can turn them. */
export function namePoints(
  points: PathPoint[],
  { from, to, dy }: Record<'from' | 'to' | 'dy', number>,
  isOnPhone: boolean,
): { axis: Plot.ScaleOptions; mark: Plot.Markish } {
  const names = points.map(({ name }) => name);
  const label = shortenAll(names, NAME_ROOM - 30);
  const axis = { domain: [from - 0.5, to + 0.5], ticks: range(to - from + 1).map((at) => from + at) };
  if (widestOf(names.map(label)) + 6 > ((isOnPhone ? NARROW : WIDE) - 90) / (to - from + 1)) {
    const byPlace = new Map(points.map(({ x, name }) => [x, `${x}: ${label(name)}`]));
    return { axis: { ...axis, tickFormat: (x: number) => byPlace.get(x) ?? String(x) }, mark: undefined };
  }
  const text = ({ name }: PathPoint): string => label(name);
  return {
    axis: { ...axis, tickFormat: 'd' },
    mark: Plot.text(points, { x: 'x', y: 'risk', dy, text, fill: 'currentColor', stroke: 'var(--plot-background)' }),
  };
}
