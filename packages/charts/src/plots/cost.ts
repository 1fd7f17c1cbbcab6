// The risk as the selected variables enter, for results from before there was a frontier.
import { formatPercent, listGiven, type Result } from '@forestep/stepwise';
import * as Plot from '@observablehq/plot';
import { COLOURS, figure, WIDE } from '../figure.js';
import type { Content } from '../html.js';
import { colourOf, GIVEN, listColours, NO_VARIABLE, namePoints, type PathPoint } from './path.js';

/** A first step that gains more than this many times all later ones is left out, so that those can be told apart. */
const DWARFS = 4;

export function riskByCount(result: Result): Content {
  const { steps, baselineRisk, startRisk, fullRisk, frontier, settings } = result;
  if (frontier || fullRisk === undefined || steps.length === 0) return undefined;
  const given = listGiven(result);
  let count = given.length;
  const start = { ...GIVEN, ...(count === 1 && { name: given[0] }), x: count };
  const all: PathPoint[] = [
    { ...NO_VARIABLE, x: 0, risk: baselineRisk },
    ...(startRisk === undefined ? [] : [{ ...start, risk: startRisk }]),
    ...steps.flatMap((step) => {
      if (!step.accepted) return [];
      count += step.pair?.length ?? 1;
      return step.modelRisk === undefined
        ? []
        : { x: count, name: step.winner, risk: step.modelRisk, colour: colourOf(step) };
    }),
  ];
  const isCropped = all.length > 3 && all[0].risk - all[1].risk > DWARFS * Math.abs(all[1].risk - fullRisk);
  const points = isCropped ? all.slice(1) : all;
  const within = typeof settings.within === 'number' ? [settings.within] : [];
  const reading = [
    'The out-of-bag risk as the selected variables enter; lower is better.',
    'The dashed line is the risk on all candidates.',
    ...within.map((share) => `The band reaches ${formatPercent(share)} above it, which counts as close enough.`),
    isCropped && 'The risk with no variable lies far above the chart.',
  ];
  return figure({
    title: 'Risk by number of variables',
    reading: reading.filter(Boolean).join(' '),
    legend: [...listColours(points), ['all candidates', COLOURS.orange]],
    plot(isOnPhone) {
      const { axis, mark } = namePoints(points, { from: points[0].x, to: count, dy: -14 }, isOnPhone);
      return {
        width: WIDE,
        height: 300,
        x: { label: 'Variables', ...axis },
        y: { label: 'Out-of-bag risk', insetBottom: 14, insetTop: 24 },
        marks: [
          Plot.rect(within, {
            y1: fullRisk,
            y2: (share) => fullRisk * (1 + share),
            fill: COLOURS.orange,
            fillOpacity: 0.15,
          }),
          Plot.ruleY([fullRisk], { stroke: COLOURS.orange, strokeWidth: 2, strokeDasharray: '6 4' }),
          Plot.line(points, { x: 'x', y: 'risk', stroke: COLOURS.grey }),
          Plot.dot(points, { x: 'x', y: 'risk', r: 5, fill: 'colour' }),
          mark,
        ],
      };
    },
  });
}
