// This plot shows what selecting cost: the risk against the number of variables.
import type { Result } from '@forestep/stepwise';
import * as Plot from '@observablehq/plot';
import { COLOURS, figure, short, WIDE } from '../figure.js';
import type { Content } from '../html.js';

/** A first step that gains more than this many times all later ones is left out, so that those can be told apart. */
const DWARFS = 4;

export function riskByCount({ steps, selected, baselineRisk, startRisk, fullRisk, settings }: Result): Content {
  if (fullRisk === undefined) return undefined;
  const entered = steps.filter(({ accepted }) => accepted);
  let count = entered.reduce((left, { pair }) => left - (pair?.length ?? 1), selected.length);
  const all = [
    { count: 0, name: 'no variable', risk: baselineRisk, colour: COLOURS.blue },
    ...(startRisk === undefined ? [] : [{ count, name: '--start', risk: startRisk, colour: COLOURS.blue }]),
    ...entered.map(({ winner, pair, modelRisk, keptForSkill }) => {
      count += pair?.length ?? 1;
      return { count, name: winner, risk: modelRisk as number, colour: keptForSkill ? COLOURS.green : COLOURS.blue };
    }),
  ];
  const isCropped = all.length > 3 && all[0].risk - all[1].risk > DWARFS * Math.abs(all[1].risk - fullRisk);
  const points = isCropped ? all.slice(1) : all;
  const allowed = typeof settings.within === 'number' ? [fullRisk * (1 + settings.within)] : [];
  const letters = Math.max(5, Math.floor(WIDE / (points.length + 1) / 7));
  return figure({
    title: 'Risk by number of variables',
    reading: `The whole model's out-of-bag risk as the variables enter; lower is better. What selecting cost is the last dot's height above the dashed line.${isCropped ? ' The risk with no variable lies far above the chart.' : ''}`,
    legend: [
      ['passed the tests', COLOURS.blue],
      ['kept for skill', COLOURS.green],
      ['all candidates', COLOURS.orange],
    ],
    plot: {
      width: WIDE,
      height: 320,
      marginLeft: 64,
      x: {
        label: 'Variables',
        domain: [points[0].count - 0.5, count + 0.5],
        ticks: points.map((point) => point.count),
        tickFormat: 'd',
      },
      y: { label: 'Out-of-bag risk', insetBottom: 14, insetTop: 24 },
      marks: [
        Plot.rect(allowed, { y1: fullRisk, y2: (top) => top, fill: COLOURS.orange, fillOpacity: 0.15 }),
        Plot.ruleY([fullRisk], { stroke: COLOURS.orange, strokeWidth: 2, strokeDasharray: '6 4' }),
        Plot.line(points, { x: 'count', y: 'risk', stroke: COLOURS.grey }),
        Plot.dot(points, { x: 'count', y: 'risk', r: 5, fill: 'colour' }),
        Plot.text(points, {
          x: 'count',
          y: 'risk',
          dy: -14,
          text: ({ name }) => short(name, letters),
          fill: 'currentColor',
          stroke: 'var(--plot-background)',
        }),
      ],
    },
  });
}
