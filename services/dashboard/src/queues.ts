// bull-board shows the queue. Its page gets a way back, and the notice of every other page.
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { createBullBoard } from '@bull-board/api';
import { BullMQAdapter } from '@bull-board/api/bullMQAdapter';
import { FastifyAdapter } from '@bull-board/fastify';
import { allowScripts, drawScript, html } from '@forestep/charts';
import type { JobData, Store } from '@forestep/cluster';
import type { Queue } from 'bullmq';
import type { FastifyInstance } from 'fastify';
import { behind } from './base-path.js';
import type { DashboardOptions } from './options.js';
import { drawNotice } from './views/frame.js';

/** bull-board loads its own files, and nothing from elsewhere. */
export function queuesPolicy(): string {
  return `default-src 'self'; script-src 'self' ${allowScripts('live')}; style-src 'self' 'unsafe-inline'; img-src 'self' data:; base-uri 'self'`;
}

const BAR_STYLE = html`<style>
body { padding-bottom: 3em; }
#forestep { position: fixed; inset: auto 0 0; z-index: 10000; padding: 8px 16px; font: 15px/1.5 system-ui, sans-serif; background: #1f242b; }
#forestep a { color: #6fc0f0; text-decoration: underline; }
#notice { margin: 0; font-weight: 600; color: #ffab70; }
</style>`;

export async function registerQueues(
  app: FastifyInstance,
  store: Store,
  queue: Queue<JobData>,
  { basePath = '', readOnly }: DashboardOptions,
): Promise<void> {
  // bull-board has an error handler of its own, and BullMQ would wait for Redis.
  app.addHook('onRequest', async ({ url }, reply) =>
    url.startsWith('/queues/api') && store.redis.status !== 'ready'
      ? reply.code(503).send({ error: 'Redis is away.' })
      : undefined,
  );
  const bar = html`${BAR_STYLE}<nav id="forestep" aria-label="forestep"><a href="/">Back to the overview</a>${drawNotice()}</nav>`;
  const added = behind(basePath, bar.markup) + drawScript('live').markup;
  const board = new FastifyAdapter().setBasePath(`${basePath}/queues`);
  const uiBasePath = dirname(createRequire(import.meta.url).resolve('@bull-board/ui/package.json'));
  createBullBoard({
    queues: [new BullMQAdapter(queue, { readOnlyMode: readOnly })],
    serverAdapter: board,
    options: { uiBasePath },
  });
  app.addHook('onSend', async (_, __, payload) =>
    typeof payload === 'string' && payload.includes('<script id="__UI_CONFIG__"')
      ? // The page links to a font service, which a cluster's browser must not call.
        payload.replace(/<link[^>]*href="https?:[^>]*>/g, '').replace('</body>', (end) => added + end)
      : payload,
  );
  await app.register(board.registerPlugin(), { prefix: '/queues' });
}
