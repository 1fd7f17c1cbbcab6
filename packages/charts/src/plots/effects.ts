// These plots show what a model does with a variable, and what error the raw forecast had.
import { rounded } from '@forestep/core';
import type { Diagnostics, Effect } from '@forestep/stepwise';
import * as Plot from '@observablehq/plot';
import { COLOURS, figure, NARROW, short, WIDE } from '../figure.js';
import type { Content, Html } from '../html.js';

/**
 * This colour ramp runs from low to high values. It differs in lightness as well as hue, and shows on white and on
 * black.
 */
const RAMP = ['#3b4cc0', '#56b4e9', '#8a8a8a', '#e69f00', '#d55e00'];

const compact = (value: number | string): string => short(typeof value === 'number' ? rounded(value, 3) : value, 9);

export function quantileFan({ variable, values, quantiles }: Effect, response: string): Html {
  const rows = values.map((value, index) => ({ value, quantiles: quantiles[index] }));
  const isCategory = typeof values[0] === 'string' || values.length < 4;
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
    title: `Quantiles as ${short(variable, 40)} changes`,
    reading:
      'The line is the median, and the bands hold 50% and 90%. A slope shifts the forecast; a widening band is more uncertainty.',
    plot: {
      x: {
        label: short(variable, 50),
        ...(isCategory
          ? { type: 'band', tickFormat: compact }
          : { ticks: 5, tickFormat: values.some((value) => Math.abs(Number(value)) >= 1e6) ? '~s' : undefined }),
      },
      y: { label: short(response, 32) },
      marks: [
        band(0, 0.22),
        band(1, 0.4),
        (isCategory ? Plot.tickY : Plot.lineY)(rows, { x: 'value', y: at(2), stroke: 'currentColor', strokeWidth: 2 }),
      ],
    },
  });
}

/** With several effects, each is a panel named after its method. */
export function densities(effects: Record<string, Effect>, response: string): Content {
  const methods = Object.keys(effects);
  const [first] = Object.values(effects);
  if (!first) return false;
  const pickColour = (index: number, count: number): string =>
    RAMP[count < 2 ? 0 : Math.round((index * 4) / (count - 1))];
  const lines = Object.entries(effects).flatMap(([method, { points, densities }]) =>
    densities.flatMap(({ density }, index) =>
      density.map((height, point) => ({
        method,
        height,
        x: points[point],
        colour: pickColour(index, densities.length),
      })),
    ),
  );
  return figure({
    title: `Density as ${short(first.variable, 40)} changes`,
    reading:
      'The whole forecast at a few values of the variable, named by colour, while the other variables stay at a typical row.',
    legend: first.densities.map(({ value }, index) => [compact(value), pickColour(index, first.densities.length)]),
    plot: {
      width: methods.length > 1 ? WIDE : NARROW,
      marginTop: methods.length > 1 ? 28 : 16,
      x: { label: short(response, 50) },
      y: { label: 'Density' },
      fx: { label: null, domain: methods },
      marks: [
        Plot.line(lines, {
          x: 'x',
          y: 'height',
          stroke: 'colour',
          strokeWidth: 2,
          fx: methods.length > 1 ? 'method' : undefined,
        }),
        Plot.ruleY([0]),
      ],
      ...(methods.length === 1 && { fx: undefined }),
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
      x: { label: short(forecast, 50) },
      y: { label: 'Observed minus forecast' },
      marks: [
        Plot.ruleY([0]),
        Plot.dot(points, { r: 2, fill: COLOURS.grey, fillOpacity: 0.6 }),
        Plot.line(ends, { stroke: COLOURS.red, strokeWidth: 2.5 }),
      ],
    },
  });
}
