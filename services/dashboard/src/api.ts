// The JSON routes, which docs/cluster.md describes.
import { Readable } from 'node:stream';
import { reportHtml } from '@forestep/charts';
import { batchStatus, cancelBatch, retryBatch } from '@forestep/cluster';
import { errorMessage, InputError, jsonChunks } from '@forestep/core';
import { assembleModel, modelChunks } from '@forestep/runs';
import type { FastifyInstance, FastifyReply } from 'fastify';
import type { Monitor } from './monitor.js';
import type { RunReader } from './runs.js';

export function registerApi(app: FastifyInstance, reader: RunReader, monitor: Monitor): void {
  const { store } = reader;

  /** An unknown run is 404, and one that is in the wrong state 409. */
  function runRoute(
    method: 'GET' | 'POST',
    path: string,
    answer: (id: string, reply: FastifyReply) => Promise<unknown>,
  ): void {
    app.route<{ Params: { id: string } }>({
      method,
      url: `/api/runs/:id${path}`,
      async handler({ params: { id } }, reply) {
        let status = 404;
        try {
          await batchStatus(store, id);
          status = 409;
          return await answer(id, reply);
        } catch (error) {
          if (!(error instanceof InputError)) throw error;
          return reply.code(status).send({ error: errorMessage(error) });
        }
      },
    });
  }

  function download(file: string, type: string, make: (id: string) => Promise<string | Readable>): void {
    runRoute('GET', `/${file}`, async (id, reply) => {
      const content = await make(id);
      return reply.type(type).header('content-disposition', `attachment; filename="${file}"`).send(content);
    });
  }

  app.get('/healthz', (_, reply) =>
    store.redis.status === 'ready' ? reply.send('ok\n') : reply.code(503).send('Redis is away\n'),
  );
  app.get('/api/overview', async (_, reply) => {
    const overview = await monitor.overview();
    return overview.cluster ? overview : reply.code(503).send({ error: overview.trouble[0], ...overview });
  });
  app.get<{ Querystring: { q?: string } }>('/api/runs', ({ query }) => reader.search(String(query.q ?? '')));
  runRoute('GET', '', (id) => reader.detail(id));
  runRoute('POST', '/cancel', (id) => cancelBatch(store, id).then(() => ({ cancelled: id })));
  runRoute('POST', '/retry', async (id) => ({ retried: await retryBatch(store, id) }));
  download('result.json', 'application/json', async (id) =>
    Readable.from(jsonChunks((await reader.finished(id)).document)),
  );
  download('report.html', 'text/html; charset=utf-8', (id) =>
    reader.finished(id).then(({ document, batch }) => reportHtml(document, batch)),
  );
  download('model.forestep', 'application/octet-stream', async (id) => {
    const { batch, endings } = await reader.finished(id, true);
    const model = assembleModel(batch, endings);
    if (!model) throw new InputError(`Run ${id} is of a kind that has no model.`);
    return Readable.from(modelChunks(model));
  });
}
