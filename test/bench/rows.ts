// What more rows buy and cost, on the simulated table of FORESTEP_DATA in which twelve of 40 candidates matter. ROWS sets
// the sizes. PICTURE=1 draws the picture again, and PEER=0 leaves LightGBM out.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as Plot from '@observablehq/plot';
import { parseHTML } from 'linkedom';
import { ROOT } from '../support/files.js';
import { byForestep, byLightGbm, tableNamed } from './boosting.js';
import { heading, LARGE_ROWS, measured, row } from './measure.js';

const COLOURS = { domain: ['forestep', 'LightGBM'], range: ['#0072b2', '#555'] };

/** Each point has a `method`, its `rows`, its `crps` and its processor `seconds`. */
export function drawPicture(points) {
  const { document } = parseHTML('<!doctype html><html></html>');
  const ends = COLOURS.domain.map((name) => points.findLast(({ method }) => method === name));
  const panels = [
    ['crps', { label: 'Held-out CRPS. Lower is better.' }],
    ['seconds', { label: 'Processor seconds', type: 'log', ticks: 3, tickFormat: '~f' }],
  ].map(([field, axis], at) => {
    const place = { x: 'rows', y: field };
    const svg = Plot.plot({
      ...{ document, width: 380, height: 300, margin: 46, marginRight: 76, color: COLOURS },
      style: { fontSize: '13px', color: 'black' },
      x: { type: 'log', label: 'Training rows', labelArrow: 'none', ticks: 3, tickFormat: '~s' },
      y: { grid: true, nice: true, labelArrow: 'none', ...axis },
      marks: [
        Plot.line(points, { ...place, stroke: 'method', marker: 'circle' }),
        Plot.text(ends, { ...place, text: 'method', fill: 'method', textAnchor: 'start', dx: 9 }),
      ],
    });
    svg.querySelector('style').remove();
    svg.prepend(Object.assign(document.createElement('title'), { textContent: axis.label }));
    return `<g transform="translate(${380 * at})">${svg.outerHTML}</g>`;
  });
  const inside = `<title>Error and time against rows</title><rect width="760" height="300" fill="white"/>${panels.join('')}`;
  writeFileSync(
    join(ROOT, 'docs/images/rows.svg'),
    `<svg xmlns="http://www.w3.org/2000/svg" width="760" height="300">${inside}</svg>\n`,
  );
}

export async function rows() {
  const columns = [
    'CRPS',
    'Variables',
    'Seconds',
    'Processor seconds',
    'Peak MB',
    'Dry run: seconds',
    'MB',
    'LightGBM: CRPS',
    'Processor seconds',
  ];
  heading('On two threads', 'Rows', ...columns);
  const points = [];
  for (const count of LARGE_ROWS) {
    const table = tableNamed(`rich-${count}`);
    const own = await byForestep(table, { more: ['--threads', 2] });
    const dry = JSON.parse(
      (await measured(['select', table.train, ...table.options, '--threads', 2, '--json', '--dry-run'])).stdout,
    );
    const expected = dry.seconds.map(Math.round).join(' to ');
    const peer = process.env.PEER === '0' ? undefined : byLightGbm(table);
    const figures = [
      own.wall,
      own.cpu,
      own.peak,
      expected,
      dry.memoryBytes / 1e6,
      peer?.crps.toFixed(4) ?? '',
      peer?.cpu ?? '',
    ];
    row(String(count), own.crps.toFixed(4), own.result.selected.join(' '), ...figures);
    points.push({ method: 'forestep', rows: count, crps: own.crps, seconds: own.cpu });
    if (peer) points.push({ method: 'LightGBM', rows: count, crps: peer.crps, seconds: peer.cpu });
  }
  if (process.env.PICTURE) drawPicture(points);
}
