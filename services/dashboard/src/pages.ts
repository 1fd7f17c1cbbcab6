// Pages are drawn on the server, with the report's charts. An event stream then sends each part that changes.
import { setTimeout as sleep } from 'node:timers/promises';
import { type Content, html, page, reportBody } from '@forestep/charts';
import type { Store } from '@forestep/cluster';
import { errorMessage, InputError } from '@forestep/core';
import { labelRun } from '@forestep/runs';
import type { FastifyInstance, FastifyReply } from 'fastify';
import { behind } from './base-path.js';
import type { Monitor } from './monitor.js';
import type { DashboardOptions } from './options.js';
import { finishedRun, liveSteps, type RunDetail, runDetail, searchRuns } from './runs.js';
import { drawTrouble, overviewParts, type Parts, searchView } from './views/overview.js';
import { drawActions, drawFailures, drawGrid, drawLiveSteps, drawStatus } from './views/run.js';

export const PAGE_SCRIPT = `
const notice = document.getElementById('notice');
const { events: address } = notice.dataset;
const events = address ? new EventSource(address) : {};
const shown = {};
events.onerror = () => { notice.textContent = 'The dashboard is away. This page may be out of date.'; };
events.onopen = () => { notice.textContent = ''; };
events.onmessage = ({ data }) => {
  for (const [id, markup] of Object.entries(JSON.parse(data))) {
    if (shown[id] === markup) continue;
    shown[id] = markup;
    const part = document.getElementById(id);
    const focusable = () => [...part.querySelectorAll('a, button, [tabindex]')];
    const focused = focusable().indexOf(document.activeElement);
    const scrolled = [...part.querySelectorAll('.scroll')].map((box) => box.scrollLeft);
    part.innerHTML = markup;
    part.querySelectorAll('.scroll').forEach((box, index) => { box.scrollLeft = scrolled[index] ?? 0; });
    focusable()[focused]?.focus({ preventScroll: true });
  }
};
document.addEventListener('click', async ({ target }) => {
  const { post, confirm: question, then } = target.dataset;
  if (!post || (question && !confirm(question))) return;
  const response = await fetch(post, { method: 'POST' });
  notice.textContent = response.ok ? '' : (await response.json()).error;
  if (response.ok && then) location.assign(then);
});`;

const REFRESH_MS = 500;
const EMPTY_RUN = { head: '', trouble: '', status: '', actions: '', failures: '', grid: '', body: '' };

export class Pages {
  /** A finished run's report is drawn once. */
  private readonly reports = new Map<string, Content>();

  constructor(
    private readonly store: Store,
    private readonly monitor: Monitor,
    private readonly options: DashboardOptions,
  ) {}

  register(app: FastifyInstance): void {
    for (const route of ['/', '/runs/:id', '/runs/:id/:member']) {
      app.get(route, async (request, reply) => {
        const [path] = request.url.split('?');
        const { parts, title, status } = await this.view(path);
        const content = Object.entries(parts).map(([id, part]) => html`<div id="${id}">${part}</div>`);
        return this.send(reply.code(status), title, content, path);
      });
    }

    app.get<{ Querystring: { q?: string } }>('/search', async (request, reply) => {
      const query = String(request.query.q ?? '');
      return this.send(reply, 'Search', searchView(query, await searchRuns(this.store, query)));
    });

    app.get<{ Querystring: { path?: string } }>('/api/events', async (request, reply) => {
      const stream = reply.hijack().raw;
      stream.writeHead(200, {
        ...(reply.getHeaders() as object),
        'content-type': 'text/event-stream',
        'x-accel-buffering': 'no',
      });
      stream.write('retry: 1000\n\n');
      // Each stream starts with every part, so a page is right again after any break.
      const sent = new Map<string, string>();
      for (; !stream.destroyed; await sleep(REFRESH_MS)) {
        if (stream.writableNeedDrain) continue;
        const { parts } = await this.view(String(request.query.path ?? '/'));
        const changed = Object.entries(parts)
          .map(([id, content]) => [id, behind(this.options.basePath ?? '', html`${content}`.markup)])
          .filter(([id, markup]) => sent.get(id) !== markup);
        for (const [id, markup] of changed) sent.set(id, markup);
        stream.write(changed.length > 0 ? `data: ${JSON.stringify(Object.fromEntries(changed))}\n\n` : ':\n\n');
      }
    });
  }

  /** With a `livePath`, the page follows that path's events. */
  private send(reply: FastifyReply, title: string, content: Content, livePath?: string): FastifyReply {
    const events = livePath && `/api/events?path=${encodeURIComponent(livePath)}`;
    const body = html`<nav aria-label="Pages"><a href="/">Overview</a><a href="/queues">Queues</a>
<form action="/search" role="search"><input type="search" name="q" size="16" aria-label="Search runs" placeholder="Search runs"></form>
<span id="notice" class="bad" role="status" data-events="${events}"></span></nav><main>${content}</main>`;
    return reply
      .type('text/html; charset=utf-8')
      .send(behind(this.options.basePath ?? '', page(title, body, PAGE_SCRIPT)));
  }

  private async view(path: string): Promise<{ parts: Parts; title: string; status: number }> {
    const overview = await this.monitor.overview();
    const [, id, index] = /^\/runs\/([^/]*)(?:\/(\d+)$)?/.exec(path) ?? [];
    if (id === undefined) return { parts: overviewParts(overview), title: 'Cluster', status: 200 };
    const trouble = drawTrouble(overview);
    try {
      const run = await runDetail(this.store, id);
      const part = index === undefined ? undefined : run.parts[Number(index)];
      const head = html`<h1>${part ? html`<a href="/runs/${id}">${run.title}</a>: ${labelRun(part)}` : run.title}</h1>`;
      const secondsLeft = overview.cluster?.active.find((active) => active.id === id)?.secondsLeft;
      const grid = !part && run.parts.length > 1 && drawGrid(run);
      const body = await this.drawBody(run, part && Number(index));
      return {
        parts: {
          head,
          trouble,
          status: drawStatus({ ...run, secondsLeft }),
          actions: drawActions(run, this.options.readOnly),
          failures: drawFailures(run),
          grid,
          body,
        },
        title: run.title,
        status: 200,
      };
    } catch (error) {
      const status = overview.cluster && html`<p>${errorMessage(error)}</p>`;
      return {
        parts: { ...EMPTY_RUN, head: html`<h1>Run ${id}</h1>`, trouble, status },
        title: 'Run',
        status: error instanceof InputError ? 404 : 503,
      };
    }
  }

  private async drawBody(run: RunDetail, index: number | undefined): Promise<Content> {
    if (index === undefined && run.ended !== undefined && run.runs.done > 0) {
      const key = `${run.id} ${run.ended}`;
      if (!this.reports.has(key)) {
        const { document, batch } = await finishedRun(this.store, run.id);
        if (this.reports.size >= 10) this.reports.clear();
        this.reports.set(key, html`${reportBody(document, batch)}`);
      }
      return this.reports.get(key);
    }
    if (index === undefined && run.parts.length > 1) return '';
    const live = await liveSteps(this.store, run.id, index ?? 0);
    return live ? drawLiveSteps(live) : html`<p>This part is done. Its result comes with the others.</p>`;
  }
}
