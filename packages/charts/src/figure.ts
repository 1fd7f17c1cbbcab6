// This module draws a plot on the server, so that a page needs no chart library and prints as it is.
import { printable } from '@forestep/core';
import * as Plot from '@observablehq/plot';
import { parseHTML } from 'linkedom';
import { Html, html, scrolling } from './html.js';

/** These are Okabe and Ito's colours, which stay distinct under the common kinds of colour blindness. */
export const COLOURS = {
  blue: '#0072b2',
  orange: '#e69f00',
  green: '#009e73',
  red: '#d55e00',
  sky: '#56b4e9',
  pink: '#cc79a7',
  grey: '#8a8a8a',
};

const METHOD_COLOURS: Record<string, string> = {
  selected: COLOURS.blue,
  full: COLOURS.red,
  forest: COLOURS.orange,
  ngr: COLOURS.green,
  backmse: COLOURS.sky,
  none: COLOURS.grey,
  ensemble: COLOURS.pink,
};

export function methodColour(method: string): string {
  return METHOD_COLOURS[method] ?? COLOURS.blue;
}

export const NARROW = 440;
export const WIDE = 920;
const CHARACTER = 6.6;

/** Shortens a name to fit an axis. */
export function short(name: string | number, most = 24): string {
  const text = printable(String(name));
  return text.length > most ? `${text.slice(0, most - 1)}…` : text;
}

export function marginFor(names: readonly string[]): number {
  return 44 + 7.4 * Math.max(4, ...names.map((name) => short(name).length));
}

export interface Figure {
  title: string;
  /** This sentence tells the reader how to read the figure. */
  reading: string;
  legend?: [label: string, colour: string][];
  plot: Plot.PlotOptions;
}

const { document } = parseHTML('<!doctype html><html></html>');

/** The legend is drawn inside the SVG, so that a saved chart keeps it. */
function drawLegend(entries: NonNullable<Figure['legend']>): Html {
  let x = 4;
  return html`<g text-anchor="start">${entries.map(([label, colour]) => {
    const at = x;
    x += 26 + CHARACTER * short(label, 22).length;
    return html`<rect x="${at}" y="3" width="11" height="11" fill="${colour}"></rect><text x="${at + 15}" y="13">${short(label, 22)}</text>`;
  })}</g>`;
}

export function figure({ title, reading, legend, plot }: Figure): Html {
  const { width = NARROW, x, y } = plot;
  const svg = Plot.plot({
    document,
    width,
    height: 270,
    marginLeft: 58,
    marginBottom: 44,
    className: 'plot',
    style: { fontSize: '12px' },
    ...plot,
    marginTop: (plot.marginTop ?? 16) + (legend ? 20 : 0),
    x: { labelAnchor: 'center', labelArrow: 'none', labelOffset: (plot.marginBottom ?? 44) - 6, ...x },
    y: { labelAnchor: 'center', labelArrow: 'none', grid: true, ...y },
  });
  // To a screen reader the chart is one image, described by its caption.
  for (const part of svg.querySelectorAll('[aria-label]')) part.removeAttribute('aria-label');
  const drawn = svg.outerHTML.replace(/^<svg|<\/svg>$/g, '');
  const image = html`<svg role="img" aria-label="${title}"${new Html(drawn)}${legend && drawLegend(legend)}</svg>`;
  return html`<figure class="${width > NARROW ? 'wide' : 'narrow'}"><figcaption><strong>${title}</strong> ${reading}</figcaption>
${width > NARROW ? scrolling(title, image) : image}<button type="button" data-save>Save as SVG</button></figure>`;
}
