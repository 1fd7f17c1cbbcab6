// The plots that say which variables to keep: the frontier, each variable's worth, and a study's sizes.
import { formatPercent, isSelected, type Result } from '@forestep/stepwise';
import type { Size } from '@forestep/study';
import * as Plot from '@observablehq/plot';
import { COLOURS, figure, type Legend, WIDE } from '../figure.js';
import type { Content } from '../html.js';

/** A first point that lies this many times as far above the best as the second is left out, so that the rest can be told apart. */
const DWARFS = 2.5;
const MOST_TICKS = 16;

function countAxis(counts: number[]): Plot.ScaleOptions {
  return { label: 'Variables', inset: 12, tickFormat: 'd', ticks: counts.length <= MOST_TICKS ? counts : MOST_TICKS };
}

export function frontierFigure({ frontier = [], selected, fullRisk, settings, cost }: Result): Content {
  const all = frontier.map((point) => ({ ...point, x: point.cost ?? point.variables.length }));
  const { budget = Number.POSITIVE_INFINITY, within, size } = settings;
  const [best] = all.filter(({ x }) => x <= budget).sort((a, b) => a.risk + a.luck - b.risk - b.luck);
  const isCropped =
    all.length > 3 && !isSelected(all[0], selected) && all[0].risk - best.risk > DWARFS * (all[1].risk - best.risk);
  const points = isCropped ? all.slice(1) : all;
  const chosen = points.filter((point) => isSelected(point, selected));
  const shares = typeof within === 'number' && within > 0 && size === undefined ? [within] : [];
  const [ofAll, budgets] = [fullRisk, settings.budget].map((value) => (value === undefined ? [] : [value]));
  const position = { x: 'x', y: 'risk' };
  const title = cost === undefined ? 'Risk by number of variables' : 'Risk by cost';
  const reading = [
    `The best set that was found of each ${cost === undefined ? 'size' : 'cost'}; lower is better.`,
    'A bar is one standard error of the distance from the best set.',
    ...shares.map((share) => `The band reaches ${formatPercent(share)} above that set, which counts as close enough.`),
    isCropped && `The risk of the ${cost === undefined ? 'smallest' : 'cheapest'} set lies far above the chart.`,
    'The same rows chose these sets, so they will do worse on new ones. A study says by how much.',
  ];
  const legend: Legend = [
    ['selected', COLOURS.red],
    ...ofAll.map((): Legend[number] => ['all candidates', COLOURS.orange]),
    ...budgets.map((): Legend[number] => ['budget', COLOURS.green]),
  ];
  return figure({
    ...{ title, legend, reading: reading.filter(Boolean).join(' ') },
    plot: {
      width: WIDE,
      height: 300,
      x: cost === undefined ? countAxis(points.map(({ x }) => x)) : { label: 'Cost', inset: 12 },
      y: { label: 'Out-of-bag risk', insetBottom: 10, insetTop: 10 },
      marks: [
        Plot.rect(shares, {
          y1: best.risk,
          y2: (share) => best.risk * (1 + share),
          fill: COLOURS.blue,
          fillOpacity: 0.15,
        }),
        Plot.ruleY(ofAll, { stroke: COLOURS.orange, strokeWidth: 2, strokeDasharray: '6 4' }),
        Plot.ruleX(budgets, { stroke: COLOURS.green, strokeWidth: 2, strokeDasharray: '6 4' }),
        // Between two costs, nothing better can be had.
        Plot.line(points, { ...position, stroke: COLOURS.grey, curve: cost === undefined ? 'linear' : 'step-after' }),
        Plot.ruleX(points, {
          x: 'x',
          y1: ({ risk, noise }) => risk - noise,
          y2: ({ risk, noise }) => risk + noise,
          stroke: COLOURS.blue,
        }),
        Plot.dot(points, { ...position, r: 3, fill: COLOURS.blue }),
        Plot.dot(chosen, { ...position, r: 7, stroke: COLOURS.red, strokeWidth: 2.5 }),
      ],
    },
  });
}

const MOST_BARS = 30;

export function worthFigure({ worth = [], risk }: Result): Content {
  const bars = worth
    .map(({ variable, loss, error, standIns }) => {
      const [share, spread] = [loss, error].map((value) => value / (Math.abs(risk) || 1));
      return { variable, share, spread, colour: standIns.length > 0 ? COLOURS.sky : COLOURS.blue };
    })
    .sort((a, b) => b.share - a.share)
    .slice(0, MOST_BARS);
  const legend: Legend = [
    ['has no stand-in', COLOURS.blue],
    ['has a stand-in', COLOURS.sky],
  ];
  return (
    bars.length > 1 &&
    figure({
      title: 'Risk without each variable',
      reading: `How much the risk rises when one variable is left out and the others stay, with one standard error.${worth.length > bars.length ? ` These are the ${bars.length} that are worth most.` : ''}`,
      legend: legend.filter(([, colour]) => bars.some((bar) => bar.colour === colour)),
      plot: {
        width: WIDE,
        height: 64 + 20 * bars.length,
        x: { label: 'Rise in risk', tickFormat: '~%', grid: true },
        y: { label: null, type: 'band', domain: bars.map(({ variable }) => variable), grid: false },
        marks: [
          Plot.barX(bars, { x: 'share', y: 'variable', fill: 'colour' }),
          Plot.ruleY(bars, { y: 'variable', x1: (bar) => bar.share - bar.spread, x2: (bar) => bar.share + bar.spread }),
          Plot.ruleX([0]),
        ],
        color: { type: 'identity' },
      },
    })
  );
}

/** `full` is the CRPS on all candidates. */
export function sizesFigure(sizes: Omit<Size, 'variables'>[], full: number): Content {
  const points = sizes.map(({ size, difference, low, high }) => ({
    size,
    ...{ gap: difference / full, low: low / full, high: high / full },
  }));
  return figure({
    title: 'Held-out CRPS by number of variables',
    reading:
      'How much higher the CRPS is than with all candidates, on rows that neither the selection nor the model has seen. A bar is a 95% interval.',
    plot: {
      width: WIDE,
      height: 300,
      x: countAxis(points.map(({ size }) => size)),
      y: { label: 'Against all candidates', tickFormat: '+~%', insetBottom: 10, insetTop: 10 },
      marks: [
        Plot.ruleY([0], { stroke: COLOURS.orange, strokeWidth: 2, strokeDasharray: '6 4' }),
        Plot.line(points, { x: 'size', y: 'gap', stroke: COLOURS.grey }),
        Plot.ruleX(points, { x: 'size', y1: 'low', y2: 'high', stroke: COLOURS.blue }),
        Plot.dot(points, { x: 'size', y: 'gap', r: 3, fill: COLOURS.blue }),
      ],
    },
  });
}
