// A plot becomes SVG text, so that a page needs no script to show it, and prints as it is.
import * as Plot from '@observablehq/plot';
import { parseHTML } from 'linkedom';
import { drawFitted } from './axes.js';
import { Html, html } from './html.js';
import { shortenAll, widthOf } from './labels.js';

/** Okabe and Ito's colours, which stay distinct under the common kinds of colour blindness. */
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
  adapted: '#7b61c9',
  decaying: '#8c6d31',
};

export function methodColour(method: string): string {
  return METHOD_COLOURS[method] ?? COLOURS.blue;
}

export const NARROW = 440;
export const WIDE = 920;

export type Legend = [label: string, colour: string][];

export interface Figure {
  title: string;
  /** How to read the figure. */
  reading: string;
  legend?: Legend;
  /** A plot that comes out wider than `NARROW` is drawn a second time, at that width, for a phone. */
  plot: Plot.PlotOptions | ((isOnPhone: boolean) => Plot.PlotOptions);
}

/** Sets panels side by side, or on a phone one below the other. Marks name their panel in the channel `by`. */
export function arrangePanels<Value extends string | number>(
  domain: Value[],
  isOnPhone: boolean,
  name: (value: Value) => string = String,
): { by: 'fx' | 'fy'; layout: Plot.PlotOptions; names: Plot.Markish } {
  const common = { width: WIDE, marginTop: 28 };
  if (!isOnPhone)
    return { by: 'fx', layout: { ...common, fx: { label: null, domain, tickFormat: name, padding: 0.18 } }, names: [] };
  return {
    by: 'fy',
    layout: { ...common, height: 50 + 150 * domain.length, fy: { axis: null, domain, padding: 0.22 } },
    names: Plot.text(domain, { fy: (value) => value, text: name, frameAnchor: 'top', dy: -20 }),
  };
}

const { document } = parseHTML('<!doctype html><html></html>');

const LEGEND_LINE = 18;

/** The legend is drawn inside the SVG, so that a saved chart keeps it. It takes as many lines as it needs. */
function drawLegend(entries: Legend, width: number): { markup: Html; height: number } {
  const label = shortenAll(
    entries.map(([name]) => name),
    width - 30,
  );
  let [x, y] = [4, 3];
  const keys = entries.map(([name, colour]) => {
    const size = 27 + widthOf(label(name));
    if (x > 4 && x + size > width + 10) [x, y] = [4, y + LEGEND_LINE];
    x += size;
    return html`<rect x="${Math.round(x - size)}" y="${y}" width="11" height="11" fill="${colour}"></rect><text x="${Math.round(x - size + 15)}" y="${y + 10}">${label(name)}</text>`;
  });
  return { markup: html`<g class="legend" text-anchor="start">${keys}</g>`, height: y + LEGEND_LINE };
}

function drawImage({ title, legend, plot: given }: Figure, isOnPhone: boolean): { image: Html; width: number } {
  const plot = typeof given === 'function' ? given(isOnPhone) : given;
  const { height = 270, marginTop = 16, marginBottom = 44, x, y } = plot;
  const width = isOnPhone ? NARROW : (plot.width ?? NARROW);
  const key = legend?.length ? drawLegend(legend, width) : undefined;
  const { svg, options } = drawFitted(
    {
      document,
      className: 'plot',
      style: { fontSize: '12px' },
      ...plot,
      width,
      height: height + (key?.height ?? 0),
      marginTop: marginTop + (key?.height ?? 0),
      marginRight: plot.marginRight ?? 20,
      marginBottom,
      marginLeft: plot.marginLeft ?? 64,
      x: { labelAnchor: 'center', labelArrow: 'none', labelOffset: marginBottom - 6, ...x },
      y: { labelAnchor: 'center', labelArrow: 'none', grid: true, ...y },
    },
    isOnPhone,
  );
  // To a screen reader the chart is one image, described by its caption.
  for (const part of svg.querySelectorAll('[aria-label]')) part.removeAttribute('aria-label');
  // No pointer hovers over a phone.
  if (isOnPhone) for (const hint of svg.querySelectorAll('title')) hint.remove();
  const drawn = svg.outerHTML.replace(/^<svg|<\/svg>$/g, '');
  const image = html`<svg role="img" aria-label="${title}"${isOnPhone && ' data-phone'}${new Html(drawn)}${key?.markup}</svg>`;
  return { image, width: options.width };
}

export function figure(given: Figure): Html {
  const { image, width } = drawImage(given, false);
  const isWide = width > NARROW;
  return html`<figure class="${isWide ? 'wide' : 'narrow'}"><figcaption><strong>${given.title}</strong> ${given.reading}</figcaption>
${image}${isWide && drawImage(given, true).image}<button type="button" data-save>Save as SVG</button></figure>`;
}
