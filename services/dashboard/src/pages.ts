// Pages are drawn on the server, with the report's charts. An open page then asks for each part that has changed.
import { createHash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Content, Html, html, page, type Update } from '@forestep/charts';
import { errorMessage, InputError } from '@forestep/core';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { behind } from './base-path.js';
import type { Monitor, Overview } from './monitor.js';
import type { DashboardOptions } from './options.js';
import { explainOutage } from './outage.js';
import { Recent } from './recent.js';
import { EMPTY_RUN, type RunPage, RunPages } from './run-pages.js';
import type { RunReader } from './runs.js';
import { drawTrouble, overviewParts, type Parts, searchView } from './views/overview.js';

const REFRESH_MS = 500;

interface View {
  title: string;
  status: number;
  isWritable: boolean;
  /** Each part's markup, and a short hash by which a page says that it has that markup already. */
  parts: { id: string; markup: string; hash: string }[];
}

type Queried = { Querystring: Record<string, unknown> };

const listHashes = ({ parts }: View): string => parts.map(({ hash }) => hash).join('.');

export class Pages {
  /** Tabs on one page share its drawing. */
  private readonly views = new Recent<View>(50, 200);
  private readonly runs: RunPages;

  constructor(
    private readonly reader: RunReader,
    private readonly monitor: Monitor,
    private readonly options: DashboardOptions & { hasToken: boolean },
  ) {
    this.runs = new RunPages(reader, options.readOnly);
  }

  register(app: FastifyInstance): void {
    for (const route of ['/', '/runs/:id', '/runs/:id/:member', '/runs/:id/groups/:group']) {
      app.get(route, async ({ url }, reply) => {
        const view = await this.view(url);
        const content = view.parts.map(({ id, markup }) => html`<div id="${id}">${new Html(markup)}</div>`);
        return this.send(reply.code(view.status), view.title, content, { live: { url, seen: listHashes(view) } });
      });
    }

    app.get<Queried>('/search', async (request, reply) => {
      const query = String(request.query.q ?? '');
      return this.send(reply, `Search ${query}`, searchView(query, await this.reader.search(query)), { query });
    });

    app.get<Queried>('/api/parts', ({ query }) => this.update(String(query.path ?? '/'), String(query.seen ?? '')));

    app.get<Queried>('/api/events', async ({ query }, reply) => {
      const stream = reply.hijack().raw;
      const headers = { 'content-type': 'text/event-stream', 'x-accel-buffering': 'no' };
      stream.writeHead(200, { ...(reply.getHeaders() as object), ...headers });
      stream.write('retry: 1000\n\n');
      // Each stream starts with every part, so its reader is right again after any break.
      for (let seen = ''; !stream.destroyed; await sleep(REFRESH_MS)) {
        if (stream.writableNeedDrain) continue;
        const update = await this.update(String(query.path ?? '/'), seen);
        stream.write(update.seen === seen ? ':\n\n' : `data: ${JSON.stringify(update.parts)}\n\n`);
        ({ seen } = update);
      }
    });
  }

  /** A browser gets a page, and a program JSON. */
  refuse({ method, url, headers }: FastifyRequest, reply: FastifyReply, status: number, error: string): FastifyReply {
    const wantsPage = method === 'GET' && (headers.accept?.includes('text/html') || !/^\/(queues\/)?api\//.test(url));
    if (!wantsPage) return reply.code(status).send({ error });
    const title = status === 404 ? 'Not found' : 'Not available';
    return this.send(reply.code(status), title, html`<h1>${title}</h1><p>${error}</p>`);
  }

  private async update(url: string, seen: string): Promise<Update> {
    const view = await this.view(url);
    const hashes = seen.split('.');
    const changed = view.parts.filter(({ hash }, index) => hash !== hashes[index]);
    return {
      parts: Object.fromEntries(changed.map(({ id, markup }) => [id, behind(this.options.basePath ?? '', markup)])),
      seen: listHashes(view),
      isWritable: view.isWritable,
    };
  }

  /** A `live` page follows its address. `query` stays in the search box. */
  private send(
    reply: FastifyReply,
    title: string,
    content: Content,
    { live, query }: { live?: { url: string; seen: string }; query?: string } = {},
  ): FastifyReply {
    const { hasToken, basePath = '' } = this.options;
    const body = html`<nav aria-label="Pages"><a href="/">Overview</a><a href="/queues">Queues</a>
<form action="/search" role="search"><input type="search" name="q" value="${query}" size="14" aria-label="Search runs" placeholder="Search runs"></form>
${hasToken && html`<form method="post" action="/logout"><button>Sign out</button></form>`}</nav><main>${content}</main>
<p id="notice" role="status" data-parts="${live && `/api/parts?path=${encodeURIComponent(live.url)}`}" data-seen="${live?.seen}"></p>`;
    return reply.type('text/html; charset=utf-8').send(behind(basePath, page(title, body, 'live')));
  }

  private view(url: string): Promise<View> {
    return this.views.get(url, async () => {
      const overview = await this.monitor.overview();
      const { parts, ...about } = await this.draw(url, overview);
      const drawn = Object.entries(parts).map(([id, content]) => {
        const { markup } = html`${content}`;
        return { id, markup, hash: createHash('sha256').update(markup).digest('hex').slice(0, 10) };
      });
      return { ...about, parts: drawn, isWritable: overview.cluster?.isWritable ?? false };
    });
  }

  private async draw(url: string, overview: Overview): Promise<{ parts: Parts; title: string; status: number }> {
    const [, id, group, part, search] = /^\/runs\/([^/?]*)(?:\/groups\/([^/?]*)|\/([^/?]*))?[^?]*(.*)/.exec(url) ?? [];
    if (id === undefined) return { parts: overviewParts(overview), title: 'Cluster', status: 200 };
    const finish = ({ title, ...parts }: RunPage, status: number): { parts: Parts; title: string; status: number } => ({
      parts: { ...EMPTY_RUN, ...parts, trouble: drawTrouble(overview) },
      title,
      status,
    });
    try {
      const secondsLeft = overview.cluster?.active.find((active) => active.id === id)?.secondsLeft;
      const run = { ...(await this.reader.detail(id)), secondsLeft };
      if (group !== undefined) return finish(await this.runs.group(run, group), 200);
      if (part) return finish(await this.runs.part(run, part), 200);
      const query = new URLSearchParams(search);
      const page = Math.max(1, Math.floor(Number(query.get('page'))) || 1);
      return finish(await this.runs.whole(run, { group: query.get('group') ?? '', page }), 200);
    } catch (error) {
      const isUnknown = error instanceof InputError;
      const status = overview.cluster && html`<p>${explainOutage(this.reader.store, error) ?? errorMessage(error)}</p>`;
      const title = isUnknown ? 'Not found' : `Run ${id}`;
      return finish({ title, head: html`<h1>${title}</h1>`, status }, isUnknown ? 404 : 503);
    }
  }
}
