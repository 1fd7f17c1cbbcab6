import { type Content, html, section, table } from '@forestep/charts';
import { byteSize, counted, duration } from '@forestep/core';
import { describeCounts } from '@forestep/runs';
import type { Overview } from '../monitor.js';
import { hasFailed, type RunRow } from '../runs.js';
import { writeTime } from './frame.js';
import { historyView } from './history.js';
import { servicesView, workersView } from './services.js';

/** A page's parts by id. The browser updates those that change. */
export type Parts = Record<string, Content>;

export function drawTrouble(trouble: string[]): Content {
  return trouble.map((text) => html`<p class="trouble">${text}</p>`);
}

export function drawProgress(run: RunRow): Content {
  const { runs, members, unfit, current, state } = run;
  const bar = (done: number, total: number, text: string): Content =>
    html`<progress aria-label="${text}" value="${done}" max="${Math.max(1, total)}"></progress> ${text}`;
  if (members > 1) return bar(runs.done + runs.failed + unfit, members, describeCounts(run));
  return state === 'running' && current
    ? bar(current.done, current.total, `${current.stage}: ${current.done} of ${current.total} fits`)
    : '';
}

const link = (id: string): Content => html`<a href="/runs/${id}">${id}</a>`;

/** Runs on one file have one title, and their options tell them apart. */
function describeWork({ title, options, priority }: RunRow): Content {
  return html`${title} <span class="soft">${options}</span>${priority && html` <strong>(priority ${priority})</strong>`}`;
}

export function describeTimeLeft({ secondsLeft, runs }: RunRow): string {
  return secondsLeft === undefined ? '' : `${duration(secondsLeft)}${runs.total === 1 ? ' in this round' : ''}`;
}

function drawState(run: RunRow): Content {
  const { state, members, current } = run;
  return [
    state === 'failed' ? html`<span class="bad">failed</span>` : state,
    members > 1 &&
      (state !== 'done' || hasFailed(run)) &&
      html`: <span class="${hasFailed(run) && 'bad'}">${describeCounts(run)}</span>`,
    state === 'failed' && `. ${current?.error ?? ''}`,
  ];
}

function runsTable(label: string, runs: RunRow[]): Content {
  const rows = runs.map((run) => {
    const { id, fits, created, ended } = run;
    return [
      link(id),
      drawState(run),
      describeWork(run),
      writeTime(created),
      `${counted(fits, 'fit')}${ended === undefined ? '' : ` in ${duration((ended - created) / 1000)}`}`,
    ];
  });
  return rows.length > 0 && table(label, { header: ['Run', 'State', 'Work', 'Submitted (UTC)', 'Took'], rows });
}

export function drawFound(runs: RunRow[]): Content {
  return runsTable('Runs found', runs) || html`<p>No stored run has that in its id, title, options, state or date.</p>`;
}

export function overviewParts({ cluster, trouble }: Overview): Parts {
  const top = {
    head: html`<h1>Cluster</h1>`,
    trouble: trouble.length > 0 ? drawTrouble(trouble) : html`<p class="soft well">All is well.</p>`,
  };
  if (!cluster) return { ...top, tiles: '', active: '', history: '', workers: '', services: '', ended: '' };
  const { fitsPerSecond, backlog, history, queue, redis, services, active, activeCount, ended } = cluster;
  const tiles = {
    'Active runs': activeCount,
    'Fits a second': fitsPerSecond.toFixed(1),
    'Pending fits': backlog.fits,
    'Work (1 thread)': duration(backlog.seconds),
    'Oldest job': duration(queue.oldestSeconds),
    'Redis memory': `${byteSize(redis.usedMemory)}${redis.maxMemory > 0 ? ` of ${byteSize(redis.maxMemory)}` : ''}`,
  };
  const activeRows = active.map((run) => [link(run.id), describeTimeLeft(run), drawProgress(run), describeWork(run)]);
  return {
    ...top,
    tiles: html`<dl class="tiles">${Object.entries(tiles).map(([name, value]) => html`<div><dt>${name}</dt><dd>${value}</dd></div>`)}</dl>`,
    active: section(
      'Active runs',
      active.length > 0
        ? table('Active runs', { header: ['Run', 'Time left', 'Progress', 'Work'], rows: activeRows })
        : html`<p>None. Submit one with <code>forestep select … --redis URL</code>.</p>`,
    ),
    history: historyView(history),
    workers: workersView(services),
    services: servicesView(services),
    ended: section('Ended lately', runsTable('Ended runs', ended)),
  };
}
