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
import { queuesPolicy, registerQueues } from './queues.js';
import { RunReader } from './runs.js';
import { Sessions } from './sessions.js';

function addHeaders(app: FastifyInstance): void {
  app.addHook('onRequest', async ({ url }, reply) => {
    reply.headers({
      'content-security-policy': `${url.startsWith('/queues') ? queuesPolicy() : contentPolicy('live', 'plain', 'viewer')}; frame-ancestors 'none'`,
      'x-content-type-options': 'nosniff',
      'referrer-policy': 'same-origin',
      'cache-control': 'no-store',
    });
  });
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
): Promise<{ app: FastifyInstance; monitor: Monitor; sessions: Sessions }> {
  const queue = openQueue(store);
  const reader = new RunReader(store);
  const monitor = new Monitor(store, queue, reader);
  const sessions = new Sessions(store, token ?? '');
  const { basePath = '' } = options;
  const app = Fastify({
    forceCloseConnections: true,
    bodyLimit: 100_000,
    rewriteUrl: ({ url = '/' }) => withoutBase(basePath, url),
  });
  if (onRoute) app.addHook('onRoute', onRoute);
  addHeaders(app);
  const isAdmitted = guard(app, options, token, sessions);
  // Many clients send this type with every POST, also where there is no body.
  const parseJson = app.getDefaultJsonParser('error', 'error');
  app.addContentTypeParser<string>('application/json', { parseAs: 'string' }, (request, body, done) =>
    body === '' ? done(null) : parseJson(request, body, done),
  );
  const pages = new Pages(reader, monitor, { ...options, hasToken: token !== undefined });
  app.setErrorHandler((error: Error & { statusCode?: number }, request, reply) => {
    const outage = explainOutage(store, error);
    return pages.refuse(request, reply, outage ? 503 : (error.statusCode ?? 500), outage ?? error.message);
  });
  app.setNotFoundHandler((request, reply) => pages.refuse(request, reply, 404, 'There is no such page.'));
  registerApi(app, reader, monitor);
  pages.register(app, isAdmitted);
  await registerQueues(app, store, queue, options);
  return { app, monitor, sessions };
}
