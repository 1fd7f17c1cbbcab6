// Plots of what a model does with a variable, and of the raw forecast's error.
import { listed } from '@forestep/core';
import type { Bounds, Diagnostics, Effect, Labels } from '@forestep/stepwise';
import * as Plot from '@observablehq/plot';
import { arrangePanels, COLOURS, figure } from '../figure.js';
import type { Content, Html } from '../html.js';
import { labelValues } from '../labels.js';

/** Colours from low to high values. They differ in lightness as well as hue, and show on white and on black. */
const RAMP = ['#4f62d8', '#56b4e9', '#8a8a8a', '#e69f00', '#d55e00'];

function layOut({ variable, values, isDirection }: Effect): {
  isCategory: boolean;
  places: Effect['values'];
  x: Plot.ScaleOptions;
} {
  if (typeof values[0] === 'string' || values.length < 4) {
    const places = labelValues(values);
    return { isCategory: true, places, x: { label: variable, type: 'band', domain: places } };
  }
  const x = isDirection
    ? { label: `${variable} in degrees`, ticks: [0, 90, 180, 270, 360] }
    : { label: variable, ticks: 5 };
  return { isCategory: false, places: values, x };
}

function describeTwins({ along = [] }: Effect): string {
  const [twins, move] = along.length > 1 ? ['twins', 'move'] : ['twin', 'moves'];
  return along.length > 0
    ? ` Its near ${twins} ${listed(along, 5)} ${move} with it, so the effect is theirs together.`
    : '';
}

export function chanceCurve(effect: Effect, { event }: Labels): Html {
  const { isCategory, places, x } = layOut(effect);
  const rows = places.map((value, index) => ({ value, chance: effect.chances?.[index] }));
  const position = { x: 'value', y: 'chance' };
  return figure({
    title: `Chance as ${effect.variable} changes`,
    reading: `The chance of ${event}.${describeTwins(effect)}`,
    plot: {
      x,
      y: { label: 'Chance', zero: true, tickFormat: '~%' },
      marks: [
        isCategory
          ? Plot.barY(rows, { ...position, fill: COLOURS.blue })
          : Plot.lineY(rows, { ...position, stroke: COLOURS.blue, strokeWidth: 2 }),
      ],
    },
  });
}

export function quantileFan(effect: Effect, response: string): Html {
  const { variable, quantiles } = effect;
  const { isCategory, places, x } = layOut(effect);
  const rows = places.map((value, index) => ({ value, quantiles: quantiles[index] }));
  const at = (index: number) => (row: (typeof rows)[number]) => row.quantiles[index];
  const band = (low: number, fillOpacity: number): Plot.Markish =>
    (isCategory ? Plot.barY : Plot.areaY)(rows, {
      x: 'value',
      y1: at(low),
      y2: at(4 - low),
      fill: COLOURS.blue,
      fillOpacity,
    });
  return figure({
    title: `Quantiles as ${variable} changes`,
    reading: `The line is the median. The inner band holds the middle 50% of the forecast, and the outer one 90%. A slope shifts the forecast; a widening band is more uncertainty.${describeTwins(effect)}`,
    plot: {
      x,
      y: { label: response },
      marks: [
        band(0, 0.22),
        band(1, 0.4),
        (isCategory ? Plot.tickY : Plot.lineY)(rows, { x: 'value', y: at(2), stroke: 'currentColor', strokeWidth: 2 }),
      ],
    },
  });
}

const STEM_GAP = 6;

interface Pile {
  at: number;
  probability: number;
  method: string;
  colour: string;
  /** How many pixels beside the bound its stem stands. */
  dx: number;
}

/** Draws each pile as a stem beside the curves. A chance of 1 is as high as `top`, and has an axis of its own. */
function drawPiles(piles: Pile[], top: number, panel: object): Plot.Markish[] {
  if (piles.length === 0) return [];
  const stems = piles.flatMap((pile) => {
    const own = { x: 'at', y: () => top * pile.probability, ...panel, dx: pile.dx };
    return [
      Plot.ruleX([pile], { ...own, stroke: pile.colour, strokeWidth: 3 }),
      Plot.dot([pile], { ...own, fill: pile.colour }),
    ];
  });
  const axis = Plot.axisY(
    [0, 0.25, 0.5, 0.75, 1].map((share) => share * top),
    {
      anchor: 'right',
      label: `Chance of exactly ${[...new Set(piles.map(({ at }) => at))].join(' or ')}`,
      labelAnchor: 'center',
      labelArrow: 'none',
      tickFormat: (height: number) => `${Math.round((100 * height) / top)}%`,
    },
  );
  return [...stems, axis];
}

/**
 * With several effects, each is a panel named after its method. Results up to format 2 may have smoothed a pile across
 * one of the `bounds`, and their curves are cut there.
 */
export function densities(effects: Record<string, Effect>, response: string, bounds: Bounds = {}): Content {
  const methods = Object.keys(effects);
  const [first] = Object.values(effects);
  if (!first) return false;
  const { lower = Number.NEGATIVE_INFINITY, upper = Number.POSITIVE_INFINITY } = bounds;
  const curves = Object.entries(effects).flatMap(([method, { points, densities }]) =>
    densities.map((curve, index) => {
      const place = densities.length < 2 ? 0 : Math.round((index * 4) / (densities.length - 1));
      return { ...curve, points, method, place, colour: RAMP[place] };
    }),
  );
  const all = curves.flatMap(({ method, colour, density, points }) =>
    density.map((height, point) => ({ method, colour, height, x: points[point] })),
  );
  const lines = all.filter(({ x }) => x >= lower && x <= upper);
  const piles = curves.flatMap(({ piles = [], method, colour, place, points }) =>
    piles.map((pile): Pile => {
      const isLower = pile.at < (points[0] + points[points.length - 1]) / 2;
      return { ...pile, method, colour, dx: STEM_GAP * (isLower ? place - RAMP.length : place + 1) };
    }),
  );
  const roomFor = (side: number): number => (piles.some(({ dx }) => dx * side > 0) ? STEM_GAP * (RAMP.length + 1) : 0);
  const hasPiles = piles.some(({ probability }) => probability > 0);
  const top = Math.max(...lines.map(({ height }) => height), 0) || 1;
  const pileText = hasPiles
    ? ' A stem beside the bound is the chance of exactly that value, on the right axis. Its curve holds the rest.'
    : lines.length < all.length && piles.length === 0
      ? ' The curves are cut at the bound. This result does not hold the chance of the bound itself; "forestep effect --json" gives it.'
      : '';
  return figure({
    title: `Density as ${first.variable} changes`,
    reading: `The whole forecast at a few values of the variable, named by colour.${pileText}${describeTwins(first)}`,
    legend: labelValues(first.densities.map(({ value }) => value)).map((label, index) => [label, curves[index].colour]),
    plot(isOnPhone) {
      const panels = methods.length > 1 ? arrangePanels(methods, isOnPhone) : undefined;
      const panel = panels ? { [panels.by]: 'method' } : {};
      return {
        height: 250,
        ...panels?.layout,
        marginRight: hasPiles ? 62 : 20,
        x: { label: response, ...(hasPiles && { insetLeft: roomFor(-1), insetRight: roomFor(1) }) },
        y: { label: 'Density', domain: [0, top], ...(hasPiles && { axis: 'left', grid: false }) },
        marks: [
          Plot.line(lines, { x: 'x', y: 'height', stroke: 'colour', strokeWidth: 2, ...panel }),
          Plot.ruleY([0]),
          hasPiles ? drawPiles(piles, top, panel) : [],
          panels?.names,
        ],
      };
    },
  });
}

export function errorAgainstForecast(errors: Diagnostics['errors'], forecast: string): Content {
  if (!errors) return false;
  const { points, intercept, slope } = errors;
  const ends = [Math.min, Math.max]
    .map((pick) => pick(...points.map(([x]) => x)))
    .map((x) => [x, intercept + slope * x]);
  return figure({
    title: 'Error against forecast',
    reading:
      'A sample of rows, and the line fitted to all. A line off zero is a bias; a sloping one is a bias that depends on the forecast.',
    plot: {
      x: { label: forecast },
      y: { label: 'Observed minus forecast' },
      marks: [
        Plot.ruleY([0]),
        Plot.dot(points, { r: 2, fill: COLOURS.grey, fillOpacity: 0.6 }),
        Plot.line(ends, { stroke: COLOURS.red, strokeWidth: 2.5 }),
      ],
    },
  });
}
