import { type Content, html, section, table } from '@forestep/charts';
import type { ServiceStatus } from '@forestep/cluster';
import { byteSize, counted, duration, sum } from '@forestep/core';
import type { Overview, RunRow } from '../monitor.js';
import { historyView } from './history.js';

/** This holds a page's parts by id. The browser replaces those that change. */
export type Parts = Record<string, Content>;

export function drawTrouble({ trouble }: Overview): Content {
  return trouble.map((text) => html`<p class="trouble">${text}</p>`);
}

export function drawProgress({ runs, current, state }: RunRow): Content {
  const bar = (done: number, total: number, text: string): Content =>
    html`<progress aria-label="${text}" value="${done}" max="${Math.max(1, total)}"></progress> ${text}`;
  if (runs.total > 1)
    return bar(
      runs.done + runs.failed,
      runs.total,
      `${runs.done} of ${runs.total} runs${runs.failed > 0 ? `, ${runs.failed} failed` : ''}`,
    );
  return state === 'running' && current
    ? bar(current.done, current.total, `${current.stage}: ${current.done} of ${current.total} fits`)
    : '';
}

const link = (id: string): Content => html`<a href="/runs/${id}">${id}</a>`;
const wrapped = (text: Content): Content => html`<span class="wrap">${text}</span>`;

function workerRows(services: ServiceStatus[]): Content[][] {
  const workers = services.filter(({ role }) => role === 'worker');
  const total = sum(workers.map(({ recorded }) => recorded)) || 1;
  return workers.map((worker) => {
    const { threads, busy, recorded, failed, fits, gone } = worker;
    const work = fits.slice(0, 2).map(({ label }) => label);
    return [
      ...describeService(worker),
      `${gone ? 0 : busy.toFixed(1)} of ${threads}`,
      recorded,
      `${Math.round((100 * recorded) / total)}%`,
      failed > 0 ? html`<span class="bad">${failed}</span>` : 0,
      gone ? '' : wrapped(work.join('; ') || 'idle'),
    ];
  });
}

const SERVICE_HEADER = ['Host (process)', 'State', 'Memory', 'Version'];

function describeService({ host, pid, memory, silentMs, gone, problem, version }: ServiceStatus): Content[] {
  const trouble = gone ? `gone for ${duration(silentMs / 1000)}` : problem && 'stepped aside';
  return [`${host} (${pid})`, trouble ? html`<span class="bad">${trouble}</span>` : 'up', byteSize(memory), version];
}

function runsTable(label: string, runs: RunRow[]): Content {
  const rows = runs.map(({ id, title, state, current, fits, created, ended }) => [
    link(id),
    wrapped(title),
    state === 'failed' ? wrapped(html`<span class="bad">failed</span> ${current?.error}`) : state,
    new Date(created).toISOString().slice(0, 16).replace('T', ' '),
    `${counted(fits, 'fit')}${ended === undefined ? '' : ` in ${duration((ended - created) / 1000)}`}`,
  ]);
  return rows.length > 0 && table(label, { header: ['Run', 'Work', 'State', 'Submitted (UTC)', 'Took'], rows });
}

export function searchView(query: string, runs: RunRow[]): Content {
  return html`<h1>Runs${query && ` with "${query}"`}</h1>${runsTable('Runs found', runs) || html`<p>No stored run has that in its id, title, state or date.</p>`}`;
}

export function overviewParts(overview: Overview): Parts {
  const { cluster } = overview;
  const head = [
    html`<h1>Cluster</h1>`,
    drawTrouble(overview),
    overview.trouble.length === 0 && html`<p class="soft">All is well.</p>`,
  ];
  if (!cluster) return { head, tiles: '', history: '', active: '', workers: '', services: '', ended: '' };
  const { fitsPerSecond, backlog, history, queue, redis, services, active, activeCount, ended } = cluster;
  const tiles = {
    'Active runs': activeCount,
    'Fits a second': fitsPerSecond.toFixed(1),
    'Pending fits': backlog.fits,
    'Work (1 thread)': duration(backlog.seconds),
    'Oldest job': duration(queue.oldestSeconds),
    'Redis memory': `${byteSize(redis.usedMemory)}${redis.maxMemory > 0 ? ` of ${byteSize(redis.maxMemory)}` : ''}`,
  };
  const activeRows = active.map((run) => [
    link(run.id),
    drawProgress(run),
    run.secondsLeft === undefined ? '' : `${duration(run.secondsLeft)}${run.runs.total === 1 ? ' in this step' : ''}`,
    wrapped([run.title, run.priority && html` <strong>(priority ${run.priority})</strong>`]),
  ]);
  const workers = workerRows(services);
  const others = services.filter(({ role }) => role !== 'worker').map((own) => [own.role, ...describeService(own)]);
  return {
    head,
    tiles: html`<dl class="tiles">${Object.entries(tiles).map(([name, value]) => html`<div><dt>${name}</dt><dd>${value}</dd></div>`)}</dl>`,
    history: historyView(history),
    active: section(
      'Active runs',
      active.length > 0
        ? table('Active runs', { header: ['Run', 'Progress', 'Time left', 'Work'], rows: activeRows })
        : html`<p>None. Submit one with <code>forestep select … --redis URL</code>.</p>`,
    ),
    workers: section(
      'Workers',
      workers.length > 0 &&
        table('Workers', {
          header: [...SERVICE_HEADER, 'Busy', 'Fits', 'Share', 'Failures', 'Fitting'],
          rows: workers,
        }),
    ),
    services: section(
      'Services',
      others.length > 0 && table('Services', { header: ['Role', ...SERVICE_HEADER], rows: others }),
    ),
    ended: section('Ended lately', runsTable('Ended runs', ended)),
  };
}
