// What more rows buy and cost, on the simulated table of FORESTEP_DATA in which twelve of 40 candidates matter. ROWS sets
// the sizes. PICTURE=1 draws the picture again, and PEER=0 leaves LightGBM out.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { range, sum } from '@forestep/core';
import { advance } from '@forestep/runs';
import { perform } from '@forestep/runs/perform';
import * as Plot from '@observablehq/plot';
import { parseHTML } from 'linkedom';
import { plannedSelection } from '../../packages/library/src/select.js';
import { ROOT } from '../support/files.js';
import { byForestep, byLightGbm, tableNamed } from './boosting.js';
import { withTwoThreads } from './cluster.js';
import { heading, LARGE_ROWS, measured, peakOf, row, seconds } from './measure.js';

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
    const expected = (dry.steps[own.result.selected.length] ?? dry.steps.at(-1)).totalRange
      .map(Math.round)
      .join(' to ');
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

export async function rowsOnCluster() {
  heading(
    'Through the cluster, with a worker of two threads',
    'Rows',
    'CRPS',
    'Variables',
    'Seconds',
    'Client MB',
    'Worker MB',
    'Redis MB',
  );
  for (const count of LARGE_ROWS) {
    const table = tableNamed(`rich-${count}`);
    await withTwoThreads(async (cluster) => {
      const { crps, result, wall, peak } = await byForestep(table, { more: ['--redis', cluster.url] });
      row(
        String(count),
        crps.toFixed(4),
        result.selected.join(' '),
        wall,
        peak,
        peakOf(cluster.worker),
        peakOf(cluster.server),
      );
    });
  }
}

/** Returns how long the rounds take if each task goes to the worker that is free first. */
function schedule(rounds, workers) {
  return sum(
    rounds.map((times) => {
      const busy = range(workers).map(() => 0);
      for (const time of times) busy[busy.indexOf(Math.min(...busy))] += time;
      return Math.max(...busy);
    }),
  );
}

/** Performs every task on this one thread, and computes from their times what more workers could do. */
export async function chain() {
  const workers = [2, 5, 10, 20, 50, 200];
  heading(
    'Speed-up of the tasks, computed from their times',
    'Rows',
    'Reading, s',
    'Tasks, s',
    'Longest chain',
    ...workers.map(String),
  );
  for (const count of LARGE_ROWS) {
    const { plan, planningSeconds: reading } = await plannedSelection(tableNamed(`rich-${count}`).train, {
      target: 'y',
    });
    const [outcomes, pieces, rounds] = [new Map(), new Map(), []];
    for (let next = advance(plan.specs[0], outcomes); 'tasks' in next; next = advance(plan.specs[0], outcomes)) {
      rounds.push([]);
      for (const task of next.tasks) {
        const taken = await seconds(async () => {
          const { outcome, piece } = await perform(task, plan.columns, pieces);
          outcomes.set(task.id, outcome);
          if (piece) pieces.set(outcome.piece, piece);
        });
        rounds.at(-1).push(taken);
      }
    }
    const total = sum(rounds.flat());
    const longest = sum(rounds.map((times) => Math.max(...times)));
    row(
      String(count),
      reading,
      total,
      `${((100 * longest) / total).toFixed(1)}%`,
      ...workers.map((own) => total / schedule(rounds, own)),
    );
  }
}
