import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { createBullBoard } from '@bull-board/api';
import { BullMQAdapter } from '@bull-board/api/bullMQAdapter';
import { FastifyAdapter } from '@bull-board/fastify';
import { contentPolicy } from '@forestep/charts';
import { openQueue, type Store } from '@forestep/cluster';
import Fastify, { type FastifyInstance, type RouteOptions } from 'fastify';
import { registerApi } from './api.js';
import { withoutBase } from './base-path.js';
import { guard } from './guard.js';
import { Monitor } from './monitor.js';
import type { DashboardOptions } from './options.js';
import { explainOutage } from './outage.js';
import { Pages } from './pages.js';
import { RunReader } from './runs.js';

/** bull-board loads its own files, and nothing from elsewhere. */
const QUEUES_POLICY = "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; base-uri 'self'";

function addHeaders(app: FastifyInstance): void {
  app.addHook('onRequest', async ({ url }, reply) => {
    reply.headers({
      'content-security-policy': `${url.startsWith('/queues') ? QUEUES_POLICY : contentPolicy('live', 'plain', 'viewer')}; frame-ancestors 'none'`,
      'x-content-type-options': 'nosniff',
      'referrer-policy': 'same-origin',
      'cache-control': 'no-store',
    });
  });
  // Its page links to a font service, which a cluster's browser must not call.
  app.addHook('onSend', async ({ url }, _, payload) =>
    url.startsWith('/queues') && typeof payload === 'string'
      ? payload.replace(/<link[^>]*href="https?:[^>]*>/g, '')
      : payload,
  );
}

interface Setup {
  options: DashboardOptions;
  token?: string;
  /** Hears of each route, which lets a test check the list of them. */
  onRoute?: (route: RouteOptions) => void;
}

export async function createApp(
  store: Store,
  { options, token, onRoute }: Setup,
): Promise<{ app: FastifyInstance; monitor: Monitor }> {
  const queue = openQueue(store);
  const reader = new RunReader(store);
  const monitor = new Monitor(store, queue, reader);
  const { basePath = '' } = options;
  const app = Fastify({
    forceCloseConnections: true,
    bodyLimit: 100_000,
    rewriteUrl: ({ url = '/' }) => withoutBase(basePath, url),
  });
  if (onRoute) app.addHook('onRoute', onRoute);
  addHeaders(app);
  guard(app, options, token);
  // Many clients send this type with every POST, also where there is no body.
  const parseJson = app.getDefaultJsonParser('error', 'error');
  app.addContentTypeParser<string>('application/json', { parseAs: 'string' }, (request, body, done) =>
    body === '' ? done(null) : parseJson(request, body, done),
  );
  // bull-board has an error handler of its own, and BullMQ would wait for Redis.
  app.addHook('onRequest', async ({ url }, reply) =>
    url.startsWith('/queues/api') && store.redis.status !== 'ready'
      ? reply.code(503).send({ error: 'Redis is away.' })
      : undefined,
  );
  const pages = new Pages(reader, monitor, { ...options, hasToken: token !== undefined });
  app.setErrorHandler((error: Error & { statusCode?: number }, request, reply) => {
    const outage = explainOutage(store, error);
    return pages.refuse(request, reply, outage ? 503 : (error.statusCode ?? 500), outage ?? error.message);
  });
  app.setNotFoundHandler((request, reply) => pages.refuse(request, reply, 404, 'There is no such page.'));
  registerApi(app, reader, monitor);
  pages.register(app);
  const board = new FastifyAdapter().setBasePath(`${basePath}/queues`);
  const uiBasePath = dirname(createRequire(import.meta.url).resolve('@bull-board/ui/package.json'));
  createBullBoard({
    queues: [new BullMQAdapter(queue, { readOnlyMode: options.readOnly })],
    serverAdapter: board,
    options: { uiBasePath },
  });
  await app.register(board.registerPlugin(), { prefix: '/queues' });
  return { app, monitor };
}
