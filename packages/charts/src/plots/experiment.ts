import type { ExperimentResult } from '@forestep/study';
import * as Plot from '@observablehq/plot';
import { COLOURS, figure, WIDE } from '../figure.js';
import type { Html } from '../html.js';

/** Draws the paper's figure of signal and noise variables for one model. */
export function signalAndNoise(cells: ExperimentResult['cells'], model: number): Html {
  const own = cells.filter((cell) => cell.model === model);
  const bars = own.flatMap((cell) => [
    { ...cell, count: cell.signal.mean, colour: COLOURS.blue },
    { ...cell, count: cell.noise.mean, colour: COLOURS.orange },
  ]);
  return figure({
    title: `Model ${model}`,
    reading:
      model === 0
        ? 'Pure noise, so any bar is a false find.'
        : 'The mean number selected. A perfect method has blue up to the dashed line, and no orange.',
    legend: [
      ['signal variables', COLOURS.blue],
      ['noise variables', COLOURS.orange],
    ],
    plot: {
      width: WIDE,
      height: 90 + 130 * new Set(own.map(({ rho }) => rho)).size,
      marginTop: 28,
      marginRight: 64,
      x: { label: 'Method', domain: [...new Set(own.map(({ method }) => method))] },
      y: { label: 'Variables selected', ticks: 4 },
      fx: { label: null, tickFormat: (rows: number) => `n = ${rows}` },
      fy: { label: null, tickFormat: (rho: number) => `ρ = ${rho}`, padding: 0.15 },
      marks: [
        Plot.barY(bars, { x: 'method', y: 'count', fx: 'rows', fy: 'rho', fill: 'colour' }),
        Plot.ruleY(model === 0 ? [0] : [0, 3], { strokeDasharray: '4 3' }),
      ],
    },
  });
}
