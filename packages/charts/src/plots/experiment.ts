import { distinct, rounded } from '@forestep/core';
import type { ExperimentResult } from '@forestep/simulation';
import * as Plot from '@observablehq/plot';
import { arrangePanels, COLOURS, figure, WIDE } from '../figure.js';
import type { Html } from '../html.js';

/** Draws the paper's figure of signal and noise variables for one model. */
export function signalAndNoise(cells: ExperimentResult['cells'], model: number): Html {
  const own = cells.flatMap((cell) =>
    cell.model === model ? { ...cell, panel: `n = ${cell.rows}, ρ = ${cell.rho}` } : [],
  );
  const bars = own.flatMap((cell) => [
    { ...cell, count: cell.signal.mean, colour: COLOURS.blue },
    { ...cell, count: cell.noise.mean, colour: COLOURS.orange },
  ]);
  const highest = Math.max(model === 0 ? 1 : 3, ...own.map(({ signal, noise }) => signal.mean + noise.mean));
  const grid = {
    width: WIDE,
    height: 90 + 130 * new Set(own.map(({ rho }) => rho)).size,
    marginTop: 36,
    marginRight: 64,
    fx: { label: null, tickPadding: 18, tickFormat: (rows: number) => `n = ${rows}` },
    fy: { label: null, tickFormat: (rho: number) => `ρ = ${rho}`, padding: 0.2 },
  };
  return figure({
    title: `Model ${model}`,
    reading:
      model === 0
        ? 'Pure noise, so any bar is a false find. The numbers are the mean false finds.'
        : 'The mean number selected. A perfect method has blue up to the dashed line, and no orange. The numbers are the mean false finds.',
    legend: [
      ['signal variables', COLOURS.blue],
      ['noise variables', COLOURS.orange],
    ],
    plot(isOnPhone) {
      const column = isOnPhone ? arrangePanels(distinct(own.map(({ panel }) => panel)), true) : undefined;
      const panel = column ? { fy: 'panel' } : { fx: 'rows', fy: 'rho' };
      return {
        ...(column?.layout ?? grid),
        x: { label: 'Method', domain: [...new Set(own.map(({ method }) => method))] },
        y: { label: 'Variables selected', ticks: 4, domain: [0, highest], nice: true },
        marks: [
          Plot.barY(bars, { x: 'method', y: 'count', ...panel, fill: 'colour' }),
          Plot.text(own, {
            x: 'method',
            y: ({ signal, noise }) => signal.mean + noise.mean,
            ...panel,
            dy: -8,
            text: ({ noise }) => String(rounded(noise.mean, 2)),
          }),
          Plot.ruleY(model === 0 ? [0] : [0, 3], { strokeDasharray: '4 3' }),
          column?.names,
        ],
      };
    },
  });
}
