import { once } from 'node:events';
import { createBullBoard } from '@bull-board/api';
import { BullMQAdapter } from '@bull-board/api/bullMQAdapter';
import { FastifyAdapter } from '@bull-board/fastify';
import { contentPolicy } from '@forestep/charts';
import { addressOf, createConnection, createLogger, openQueue, refusalOf, Store } from '@forestep/cluster';
import { InputError, messageOf } from '@forestep/core';
import Fastify, { type FastifyInstance } from 'fastify';
import { registerApi } from './api.js';
import { guard, tokenOf } from './guard.js';
import { Monitor } from './monitor.js';
import type { DashboardOptions } from './options.js';
import { PAGE_SCRIPT, Pages } from './pages.js';

/** bull-board loads its own files, and nothing from elsewhere. */
const QUEUES_POLICY = "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; base-uri 'self'";

function addHeaders(app: FastifyInstance): void {
  app.addHook('onRequest', async ({ url }, reply) => {
    reply.headers({
      'content-security-policy': `${url.startsWith('/queues') ? QUEUES_POLICY : contentPolicy(PAGE_SCRIPT)}; frame-ancestors 'none'`,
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

export async function runDashboard(options: DashboardOptions, stopping: AbortSignal): Promise<void> {
  const token = tokenOf(options);
  const address = addressOf(options);
  const log = createLogger('dashboard', 'info');
  const store = new Store(createConnection(address, false), address);
  const refused = new Promise<InputError>((resolve) =>
    store.redis.on('error', (error) => refusalOf(error, address) && resolve(refusalOf(error, address) as InputError)),
  );
  const queue = openQueue(store);
  const monitor = new Monitor(store, queue);

  const app = Fastify({ forceCloseConnections: true, bodyLimit: 100_000 });
  addHeaders(app);
  guard(app, options, token);
  app.setErrorHandler((error: Error & { statusCode?: number }, _, reply) =>
    store.redis.status === 'ready'
      ? reply.code(error.statusCode ?? 500).send({ error: error.message })
      : reply.code(503).send({ error: 'Redis is away.' }),
  );
  registerApi(app, store, monitor);
  new Pages(store, monitor, options.readOnly).register(app, stopping);
  const board = new FastifyAdapter().setBasePath('/queues');
  createBullBoard({ queues: [new BullMQAdapter(queue, { readOnlyMode: options.readOnly })], serverAdapter: board });
  await app.register(board.registerPlugin(), { prefix: '/queues' });

  // Rates need earlier readings, also when nobody was looking.
  const sampler = setInterval(() => monitor.overview(), 2000);
  try {
    const url = await app.listen({ host: options.host, port: options.port }).catch((error: unknown) => {
      throw new InputError(`The dashboard cannot listen: ${messageOf(error)}. Choose another --port.`);
    });
    if (process.send) process.send(url);
    else log.info({ url, redis: address.name, readOnly: options.readOnly }, 'started');
    const end = stopping.aborted ? undefined : await Promise.race([once(stopping, 'abort'), refused]);
    if (end instanceof InputError) throw end;
  } finally {
    clearInterval(sampler);
    await app.close();
    store.redis.disconnect();
  }
}
