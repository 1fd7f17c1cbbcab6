import { type Content, html, section, table } from '@forestep/charts';
import type { ServiceStatus } from '@forestep/cluster';
import { byteSize, counted, duration } from '@forestep/core';
import type { Overview, RunRow } from '../monitor.js';

/** A page's parts by id. The browser replaces those that change. */
export type Parts = Record<string, Content>;

export function troubleOf({ trouble }: Overview): Content {
  return trouble.map((text) => html`<p class="trouble">${text}</p>`);
}

export function progressOf({ runs, current, state }: RunRow): Content {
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

function serviceRow({ role, host, pid, threads, memory, fits, silentMs, gone, version }: ServiceStatus): Content[] {
  const work =
    gone || role !== 'worker'
      ? ''
      : wrapped(
          fits
            .slice(0, 3)
            .map(({ label }) => label)
            .join(', ') || 'idle',
        );
  return [
    role,
    `${host} (${pid})`,
    gone ? html`<span class="bad">gone</span>` : 'up',
    threads || '',
    byteSize(memory),
    work,
    `${duration(silentMs / 1000)} ago`,
    version,
  ];
}

export function overviewParts(overview: Overview): Parts {
  const { cluster } = overview;
  const head = [
    html`<h1>Cluster</h1>`,
    troubleOf(overview),
    overview.trouble.length === 0 && html`<p class="soft">All is well.</p>`,
  ];
  if (!cluster) return { head, tiles: '', active: '', services: '', ended: '' };
  const { fitsPerSecond, queue, redis, services, active, activeCount, ended } = cluster;
  const tiles = {
    'Active runs': activeCount,
    'Fits a second': fitsPerSecond.toFixed(1),
    'Jobs waiting': queue.waiting,
    'Oldest job': duration(queue.oldestSeconds),
    'Redis memory': `${byteSize(redis.usedMemory)}${redis.maxMemory > 0 ? ` of ${byteSize(redis.maxMemory)}` : ''}`,
    Persistence: redis.appendOnly ? 'on' : 'off',
  };
  const activeRows = active.map((run) => [
    link(run.id),
    progressOf(run),
    run.secondsLeft === undefined ? '' : `${duration(run.secondsLeft)}${run.runs.total === 1 ? ' in this step' : ''}`,
    wrapped(run.title),
  ]);
  const endedRows = ended.map(({ id, title, state, current, fits, created, ended = created }) => [
    link(id),
    wrapped(title),
    state === 'failed' ? wrapped(html`<span class="bad">failed</span> ${current?.error}`) : state,
    `${counted(fits, 'fit')} in ${duration((ended - created) / 1000)}`,
  ]);
  return {
    head,
    tiles: html`<dl class="tiles">${Object.entries(tiles).map(([name, value]) => html`<div><dt>${name}</dt><dd>${value}</dd></div>`)}</dl>`,
    active: section(
      'Active runs',
      active.length > 0
        ? table('Active runs', { header: ['Run', 'Progress', 'Time left', 'Work'], rows: activeRows })
        : html`<p>None. Submit one with <code>forestep select … --redis URL</code>.</p>`,
    ),
    services: section(
      'Services',
      services.length > 0 &&
        table('Services', {
          header: ['Role', 'Host (process)', 'State', 'Threads', 'Memory', 'Fitting', 'Heartbeat', 'Version'],
          rows: services.map(serviceRow),
        }),
    ),
    ended: section(
      'Ended lately',
      ended.length > 0 && table('Ended runs', { header: ['Run', 'Work', 'State', 'Took'], rows: endedRows }),
    ),
  };
}
