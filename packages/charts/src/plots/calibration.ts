// Plots of whether the forecasts are calibrated.
import { distinct, sum } from '@forestep/core';
import type { Calibration, ReliabilityDiagram } from '@forestep/stepwise';
import * as Plot from '@observablehq/plot';
import { arrangePanels, COLOURS, figure, methodColour } from '../figure.js';
import type { Content, Html } from '../html.js';

type ByMethod = Record<string, Calibration>;

const HISTOGRAMS = {
  pit: {
    title: 'PIT histogram',
    label: 'Forecast probability of a lower value',
    what: 'Where observations fell in their forecast, with ties spread at random.',
  },
  ranks: {
    title: 'Rank histogram',
    label: 'Rank, from lowest to highest',
    what: "The observation's rank among the members, or among the nine deciles of a fitted method.",
  },
};

export function histograms(calibration: ByMethod, kind: keyof typeof HISTOGRAMS): Html {
  const methods = Object.keys(calibration);
  const bars = methods.flatMap((method) => {
    const counts = calibration[method][kind];
    return counts.map((count, bin) => ({
      method,
      x1: bin / counts.length,
      x2: (bin + 1) / counts.length,
      height: (count * counts.length) / sum(counts),
    }));
  });
  const { title, label, what } = HISTOGRAMS[kind];
  return figure({
    title,
    reading: `${what} Flat, at the dashed line, is calibrated; a U is too sure, a hump too vague, and a slope is biased.`,
    plot(isOnPhone) {
      const panels = methods.length > 1 ? arrangePanels(methods, isOnPhone) : undefined;
      return {
        height: panels ? 230 : 270,
        ...panels?.layout,
        x: { label, ticks: [0, 0.5, 1] },
        y: { label: 'Relative frequency' },
        marks: [
          Plot.rectY(bars, {
            x1: 'x1',
            x2: 'x2',
            y: 'height',
            ...(panels && { [panels.by]: 'method' }),
            fill: ({ method }) => methodColour(method),
            insetRight: 0.5,
          }),
          Plot.ruleY([1], { strokeDasharray: '4 3' }),
          panels?.names,
        ],
      };
    },
  });
}

const FEWEST_IN_BIN = 10;

function diagram(
  calibration: ByMethod,
  kind: 'reliability' | 'quantileReliability',
  text: { title: string; reading: string; x: string; y: string; panel: string },
): Content {
  const methods = Object.keys(calibration);
  const points = methods.flatMap((method) =>
    calibration[method][kind].flatMap(({ level, bins }) =>
      bins.filter(({ count }) => count >= FEWEST_IN_BIN).map((bin) => ({ method, level, ...bin })),
    ),
  );
  if (points.length === 0) return false;
  const values = kind === 'reliability' ? [0, 1] : points.flatMap(({ forecast, observed }) => [forecast, observed]);
  const domain = [Math.min(...values), Math.max(...values)];
  const levels = distinct(points.map(({ level }) => level)).sort((a, b) => a - b);
  const colour = ({ method }: { method: string }): string => methodColour(method);
  return figure({
    title: text.title,
    reading: `${text.reading} On the diagonal is right. Bins of under ${FEWEST_IN_BIN} rows are left out.`,
    legend: methods.length > 1 ? methods.map((method) => [method, methodColour(method)]) : undefined,
    plot(isOnPhone) {
      const { by, layout, names } = arrangePanels(levels, isOnPhone, (level) => `${text.panel} ${level} quantile`);
      const channels = { x: 'forecast', y: 'observed', [by]: 'level' };
      return {
        height: 300,
        ...layout,
        x: { label: text.x, domain, ticks: 4 },
        y: { label: text.y, domain },
        marks: [
          Plot.line(
            domain.map((end) => [end, end]),
            { strokeDasharray: '4 3', strokeWidth: 1 },
          ),
          Plot.line(points, { ...channels, z: 'method', stroke: colour, sort: 'forecast' }),
          Plot.dot(points, { ...channels, r: 2.5, fill: colour }),
          names,
        ],
      };
    },
  });
}

export function calibrationFigures(calibration: ByMethod): Content[] {
  if (Object.keys(calibration).length === 0) return [];
  return [
    histograms(calibration, 'pit'),
    histograms(calibration, 'ranks'),
    diagram(calibration, 'reliability', {
      title: 'Reliability',
      reading: 'How often the response exceeded a threshold, against the forecast probability that it would.',
      x: 'Forecast probability',
      y: 'Observed frequency',
      panel: 'above its',
    }),
    diagram(calibration, 'quantileReliability', {
      title: 'Quantile reliability',
      reading: 'Among rows with a similar forecast quantile, that quantile of the observations.',
      x: 'Forecast quantile',
      y: 'Observed quantile',
      panel: 'the',
    }),
  ];
}

export function eventReliability(name: string, reliability: ReliabilityDiagram['bins']): Content {
  const position = { x: 'forecast', y: 'observed' };
  const diagonal = [0, 1].map((end) => [end, end]);
  return figure({
    title: `Reliability of ${name}`,
    reading:
      'How often the event happened, against its forecast chance. On the diagonal is right. Each dot has its count of rows.',
    plot: {
      x: { label: 'Forecast probability', domain: [0, 1], inset: 10 },
      y: { label: 'Observed frequency', domain: [0, 1], insetTop: 12, insetBottom: 6 },
      r: { range: [1.5, 7] },
      marks: [
        Plot.line(diagonal, { strokeDasharray: '4 3', strokeWidth: 1 }),
        Plot.line(reliability, { ...position, stroke: COLOURS.blue }),
        Plot.dot(reliability, { ...position, r: 'count', fill: COLOURS.blue }),
        Plot.text(reliability, { ...position, text: 'count', dy: -13, fontSize: 10 }),
      ],
    },
  });
}
