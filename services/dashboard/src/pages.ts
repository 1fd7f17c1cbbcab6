// Pages are drawn on the server, with the report's charts. An open page then asks for each part that has changed.
import { createHash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Content, Html, html, note, page, type Update } from '@forestep/charts';
import { errorMessage, InputError } from '@forestep/core';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { behind } from './base-path.js';
import type { Admission } from './guard.js';
import type { Monitor, Overview } from './monitor.js';
import type { DashboardOptions } from './options.js';
import { explainOutage } from './outage.js';
import { Recent } from './recent.js';
import { EMPTY_RUN, RunPages } from './run-pages.js';
import type { RunReader } from './runs.js';
import { drawNavigation, drawNotice, writeTime } from './views/frame.js';
import { drawFound, drawTrouble, overviewParts, type Parts } from './views/overview.js';

const REFRESH_MS = 500;
const RUN_PATH = /^\/runs\/([^/]*)(?:\/groups\/([^/]*)|\/([^/]*))?$/;

interface Drawing {
  title: string;
  parts: Parts;
  status?: number;
  /** Why Redis gave nothing to draw. An open page then keeps what it has. */
  outage?: string;
}

interface View extends Omit<Drawing, 'parts'> {
  isWritable: boolean;
  /** Each part's markup, and a short hash by which a page says that it has that markup already. */
  parts: { id: string; markup: string; hash: string }[];
}

type Queried = { Querystring: Record<string, unknown> };

function splitAddress(url: string): [path: string, query: URLSearchParams] {
  const [path] = url.split('?');
  return [path, new URLSearchParams(url.slice(path.length))];
}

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

  register(app: FastifyInstance, isAdmitted: Admission): void {
    for (const route of ['/', '/search', '/runs/:id', '/runs/:id/:member', '/runs/:id/groups/:group']) {
      app.get(route, async ({ url }, reply) => {
        const [{ title, parts, status = 200 }, [path, query]] = [await this.view(url), splitAddress(url)];
        const content = parts.map(({ id, markup }) => html`<div id="${id}">${new Html(markup)}</div>`);
        const notice = drawNotice({ path, seen: parts.map(({ hash }) => hash).join('.') });
        return this.send(reply.code(status), title, content, notice, query.get('q') ?? '');
      });
    }

    app.get<Queried>('/api/parts', ({ query }) => this.update(String(query.path ?? '/'), String(query.seen ?? '')));

    app.get<Queried>('/api/events', async (request, reply) => {
      const stream = reply.hijack().raw;
      const headers = { 'content-type': 'text/event-stream', 'x-accel-buffering': 'no' };
      stream.writeHead(200, { ...(reply.getHeaders() as object), ...headers });
      stream.write('retry: 1000\n\n');
      // Each stream starts with every part, so its reader is right again after any break.
      for (let seen = ''; !stream.destroyed && (await isAdmitted(request)); await sleep(REFRESH_MS)) {
        if (stream.writableNeedDrain) continue;
        const update = await this.update(String(request.query.path ?? '/'), seen);
        stream.write(update.seen === seen ? ':\n\n' : `data: ${JSON.stringify(update.parts)}\n\n`);
        ({ seen } = update);
      }
      stream.end();
    });
  }

  /** A browser gets a page, and a program JSON. */
  refuse({ method, url, headers }: FastifyRequest, reply: FastifyReply, status: number, error: string): FastifyReply {
    const wantsPage = method === 'GET' && (headers.accept?.includes('text/html') || !/^\/(queues\/)?api\//.test(url));
    if (!wantsPage) return reply.code(status).send({ error });
    const title = status === 404 ? 'Not found' : 'Not available';
    const age = note(`That was at ${writeTime(Date.now())} UTC. Reload the page to ask again.`);
    return this.send(reply.code(status), title, html`<h1>${title}</h1><p>${error}</p>${age}`, drawNotice());
  }

  private async update(url: string, seen: string): Promise<Update> {
    const { title, parts, outage, isWritable } = await this.view(url);
    const had = seen ? seen.split('.') : [];
    const hashes = parts.map(({ id, hash }, at) => (outage && id !== 'trouble' ? (had[at] ?? hash) : hash));
    const changed = parts.filter((_, at) => hashes[at] !== had[at]);
    return {
      parts: Object.fromEntries(changed.map(({ id, markup }) => [id, behind(this.options.basePath ?? '', markup)])),
      seen: hashes.join('.'),
      isWritable,
      title,
      outage,
    };
  }

  private send(reply: FastifyReply, title: string, content: Content, notice: Content, query = ''): FastifyReply {
    const { hasToken, basePath = '' } = this.options;
    const body = html`${drawNavigation(query, hasToken)}<main>${content}</main>\n${notice}`;
    return reply.type('text/html; charset=utf-8').send(page(title, new Html(behind(basePath, body.markup)), 'live'));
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

  private async draw(url: string, overview: Overview): Promise<Drawing> {
    const [path, query] = splitAddress(url);
    const outage = overview.cluster ? undefined : overview.trouble[0];
    if (path === '/') return { title: 'Cluster', parts: overviewParts(overview), outage };
    if (path === '/search') {
      const words = query.get('q') ?? '';
      const title = `Runs${words && ` with "${words}"`}`;
      return this.fill({ title, parts: { head: '', trouble: '', found: '' } }, overview, async () => ({
        found: drawFound(await this.reader.search(words)),
      }));
    }
    const [, id, group, part] = RUN_PATH.exec(path) ?? [];
    // Any other page has no parts, and only asks whether all is still there.
    if (id === undefined) return { title: '', parts: {}, outage };
    return this.fill({ title: `Run ${id}`, parts: EMPTY_RUN }, overview, async () => {
      const secondsLeft = overview.cluster?.active.find((active) => active.id === id)?.secondsLeft;
      const run = { ...(await this.reader.detail(id)), secondsLeft };
      if (group !== undefined) return this.runs.group(run, group);
      if (part) return this.runs.part(run, part);
      const page = Math.max(1, Math.floor(Number(query.get('page'))) || 1);
      return this.runs.whole(run, { group: query.get('group') ?? '', page });
    });
  }

  /** Fills an empty page with what `read` gives, or with the reason why it gives nothing. */
  private async fill(
    empty: Drawing,
    { trouble, cluster }: Overview,
    read: () => Promise<Parts & { title?: string }>,
  ): Promise<Drawing> {
    const finish = ({ title = empty.title, ...parts }: Parts & { title?: string }, problems: string[]): Drawing => ({
      title,
      parts: { ...empty.parts, head: html`<h1>${title}</h1>`, ...parts, trouble: drawTrouble(problems) },
    });
    try {
      return finish(await read(), trouble);
    } catch (error) {
      if (error instanceof InputError)
        return { ...finish({ title: 'Not found', status: html`<p>${error.message}</p>` }, trouble), status: 404 };
      const outage = cluster ? (explainOutage(this.reader.store, error) ?? errorMessage(error)) : trouble[0];
      return { ...finish({}, [outage]), status: 503, outage };
    }
  }
}
