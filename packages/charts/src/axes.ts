// Plot leaves margins and ticks to its caller. Here a plot is drawn, measured, and drawn again where it needs room.
import { rounded } from '@forestep/core';
import * as Plot from '@observablehq/plot';
import { shorten, shortenAll, widestOf, widthOf } from './labels.js';

/** A plot whose size and margins are known. */
export type Sized = Plot.PlotOptions &
  Record<'width' | 'height' | 'marginTop' | 'marginRight' | 'marginBottom' | 'marginLeft', number>;

type Drawn = ReturnType<typeof Plot.plot>;
type Fitter = (options: Sized, drawn: Drawn, isOnPhone: boolean) => Sized;

/** The most pixels that a name on an axis takes from the plot. */
export const NAME_ROOM = 290;
const LINE = 13;
const SLANT = 35;
/** The fewest pixels between two labels. */
const GAP = 4;

function readTicks(drawn: Drawn, axis: string): string[] {
  const labels = drawn.querySelectorAll(`[aria-label="${axis}-axis tick label"] text`);
  return [...new Set([...labels].map(({ textContent }) => textContent ?? ''))];
}

function writeTick(scale: Plot.ScaleOptions | undefined): (value: unknown) => string {
  const format = scale?.tickFormat;
  return (value) => String(typeof format === 'function' ? format(value, 0) : value);
}

/** Gives an axis of one value a range, without which bars fill the panel, and writes huge and tiny numbers briefly. */
const fitNumbers =
  (axis: 'x' | 'y'): Fitter =>
  (options, drawn) => {
    const { type, domain = [] } = drawn.scale(axis) ?? {};
    if (type !== 'linear') return options;
    const [low, high] = [...domain] as number[];
    const size = Math.max(Math.abs(low), Math.abs(high));
    const change: Plot.ScaleOptions = {};
    if (low === high) change.domain = [Math.min(0, 2 * low), Math.max(0, 2 * low) + Number(low === 0)];
    if (low === high && low === 0) change.ticks = [0, 1];
    if (options[axis]?.tickFormat === undefined && size >= 1e6) change.tickFormat = '~s';
    if (options[axis]?.tickFormat === undefined && size > 0 && size < 1e-4)
      change.tickFormat = (value: number) => (value === 0 ? '0' : rounded(value).toExponential());
    return Object.keys(change).length > 0 ? { ...options, [axis]: { ...options[axis], ...change } } : options;
  };

/** Names widen the whole figure, except on a phone. Numbers take their room from the plot. */
const fitLeft: Fitter = (options, drawn, isOnPhone) => {
  const [ticks, room] = [readTicks(drawn, 'y'), isOnPhone ? 0.4 * options.width : NAME_ROOM];
  const marginLeft = Math.ceil(Math.min(room, widestOf(ticks))) + (options.y?.label ? 32 : 14);
  if (marginLeft <= options.marginLeft) return options;
  if (drawn.scale('y')?.type !== 'band') return { ...options, marginLeft };
  const [label, write] = [shortenAll(ticks, room), writeTick(options.y)];
  const y = { ...options.y, tickFormat: (value: unknown) => label(write(value)) };
  return { ...options, y, marginLeft, width: options.width + (isOnPhone ? 0 : marginLeft - options.marginLeft) };
};

/** Turns names that would touch, and leaves out some if even that is too tight. */
const fitNames =
  (axis: 'x' | 'fx'): Fitter =>
  (options, drawn, isOnPhone) => {
    const [scale, own] = [drawn.scale(axis), options[axis] ?? {}];
    const isNamed = scale?.type === 'band' || (Array.isArray(own.ticks) && typeof own.tickFormat === 'function');
    if (!scale || !isNamed || own.axis === null) return options;
    const values = [...((Array.isArray(own.ticks) ? own.ticks : scale.domain) ?? [])];
    const write = writeTick(own);
    const names = values.map(write);
    const step = values.length > 1 ? Math.abs(scale.apply(values[1]) - scale.apply(values[0])) : options.width / 2;
    if (widestOf(names) + GAP <= step) return options;

    const isOnTop = own.axis === 'top' || (axis === 'fx' && own.axis === undefined);
    const label = shortenAll(names, options.width < 500 && !isOnPhone ? NAME_ROOM / 2 : NAME_ROOM);
    // A phone has room below, and none at the side.
    const angle = isOnTop || isOnPhone || step < 2 * LINE ? 90 : SLANT;
    const [across, down] = [Math.cos, Math.sin].map((part) => part((angle * Math.PI) / 180));
    const more = Math.max(0, Math.ceil(down * widestOf(names.map(label))) - (angle === 90 ? LINE : 0));
    const reach = names.map(
      (name, at) => across * widthOf(label(name)) + 16 - scale.apply(values[at]) - (scale.bandwidth ?? 0) / 2,
    );
    const side = isOnTop ? 'marginTop' : 'marginBottom';
    return {
      ...options,
      height: options.height + more,
      [side]: options[side] + more,
      marginLeft: options.marginLeft + Math.ceil(Math.max(0, ...reach.slice(0, 20))),
      [axis]: {
        ...own,
        ticks: values.filter((_, at) => at % Math.ceil(LINE / step) === 0),
        tickFormat: (value: unknown) => label(write(value)),
        tickRotate: -angle,
        labelOffset: (own.labelOffset ?? options[side] - 6) + more,
      },
    };
  };

/** Keeps the last number or time inside. */
const fitRight: Fitter = (options, drawn) => {
  if (drawn.scale('x')?.type === 'band' || Array.isArray(options.x?.ticks)) return options;
  const marginRight = Math.ceil(widestOf(readTicks(drawn, 'x')) / 2);
  return marginRight > options.marginRight ? { ...options, marginRight } : options;
};

/** Plot takes a count of ticks as a hint, and may draw twice as many. So each label goes that would touch the one before. */
function thinBottom(drawn: Drawn): void {
  const ends = new Map<unknown, number>();
  for (const label of drawn.querySelectorAll('[aria-label="x-axis tick label"] text:not([transform*=rotate])')) {
    const middle = Number(/translate\(([^,]+)/.exec(String(label.getAttribute('transform')))?.[1]);
    const half = widthOf(label.textContent ?? '') / 2;
    if (middle - half < (ends.get(label.parentNode) ?? Number.NEGATIVE_INFINITY) + GAP) label.remove();
    else ends.set(label.parentNode, middle + half);
  }
}

function fitTitles(options: Sized): Sized {
  const fit = (scale: Plot.ScaleOptions | undefined, room: number): Plot.ScaleOptions | undefined =>
    scale?.label ? { ...scale, label: shorten(scale.label, room) } : scale;
  const [across, down] = [options.width - 60, options.height - 40];
  return { ...options, x: fit(options.x, across), fx: fit(options.fx, across), y: fit(options.y, down) };
}

const FITTERS = [fitNumbers('x'), fitNumbers('y'), fitLeft, fitNames('x'), fitNames('fx'), fitRight];

export function drawFitted(given: Sized, isOnPhone: boolean): { svg: Drawn; options: Sized } {
  let options = fitTitles(given);
  let svg = Plot.plot(options);
  for (const fit of FITTERS) {
    const fitted = fit(options, svg, isOnPhone);
    if (fitted !== options) [options, svg] = [fitted, Plot.plot(fitted)];
  }
  thinBottom(svg);
  return { svg, options };
}
