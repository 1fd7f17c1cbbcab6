import * as Plot from '@observablehq/plot';
import { COLOURS, figure } from '../figure.js';
import type { Html } from '../html.js';

const LINES = [COLOURS.blue, COLOURS.orange];

/** Draws one or two fields of the points over time, under their labels. The first is filled. */
export function timeSeries(
  title: string,
  reading: string,
  points: { time: Date }[],
  fields: Record<string, string>,
): Html {
  const lines = Object.entries(fields).map(([field, label], index) => ({ field, label, colour: LINES[index] }));
  const values = points.flatMap((point) => lines.map(({ field }) => Number(Reflect.get(point, field)) || 0));
  return figure({
    title,
    reading,
    legend: lines.length > 1 ? lines.map(({ label, colour }) => [label, colour]) : undefined,
    plot: {
      height: 190,
      marginRight: 32,
      x: { label: 'Time (UTC)', type: 'utc', ticks: 4, tickFormat: '%H:%M:%S' },
      y: { label: lines.length > 1 ? null : lines[0].label, domain: [0, Math.max(1, ...values)], nice: true, ticks: 4 },
      marks: [
        Plot.areaY(points, { x: 'time', y: lines[0].field, fill: LINES[0], fillOpacity: 0.25 }),
        ...lines.map(({ field, colour }) => Plot.lineY(points, { x: 'time', y: field, stroke: colour })),
      ],
    },
  });
}
