// The JSON routes, which docs/cluster.md describes.
import { Readable } from 'node:stream';
import { reportHtml } from '@forestep/charts';
import { batchStatus, cancelBatch, retryBatch } from '@forestep/cluster';
import { errorMessage, InputError, jsonChunks } from '@forestep/core';
import { assemble, assembleModel, modelChunks } from '@forestep/runs';
import { describeKey } from '@forestep/table';
import type { FastifyInstance, FastifyReply } from 'fastify';
import type { Monitor } from './monitor.js';
import { awaitReturn } from './outage.js';
import { type Ended, findGroup, hasResult, type RunReader } from './runs.js';

export function registerApi(app: FastifyInstance, reader: RunReader, monitor: Monitor): void {
  const { store } = reader;

  /** An unknown run or group is 404, and one that is in the wrong state 409. */
  function runRoute(
    method: 'GET' | 'POST',
    path: string,
    answer: (id: string, reply: FastifyReply, group?: string) => Promise<unknown>,
  ): void {
    app.route<{ Params: { id: string; group?: string } }>({
      method,
      url: `/api/runs/:id${path}`,
      async handler({ params: { id, group } }, reply) {
        if (method === 'POST') await awaitReturn(store);
        let status = 404;
        try {
          await (group === undefined ? batchStatus(store, id) : reader.detail(id).then((run) => findGroup(run, group)));
          status = 409;
          return await answer(id, reply, group);
        } catch (error) {
          if (!(error instanceof InputError)) throw error;
          return reply.code(status).send({ error: errorMessage(error) });
        }
      },
    });
  }

  async function fetchGroup(id: string, index: string, withForests: boolean): Promise<Ended> {
    const run = await reader.detail(id);
    const group = findGroup(run, index);
    if (!hasResult(run, group)) throw new InputError(`Group ${index} of run ${id} has no result.`);
    const { batch, endings } = await reader.excerpt(run, group.parts, withForests);
    return { batch: { ...batch, title: `${batch.title}: ${describeKey(group.key) || 'all rows'}` }, endings };
  }

  /** Offers a file of the whole run, and of each group under a name with that group's values. */
  function download(file: string, type: string, make: (ended: Ended, id: string) => string | Readable): void {
    const withForests = file === 'model.forestep';
    for (const path of ['', '/groups/:group'])
      runRoute('GET', `${path}/${file}`, async (id, reply, group) => {
        const ended = await (group === undefined
          ? reader.finished(id, withForests)
          : fetchGroup(id, group, withForests));
        const values = group === undefined ? '' : Object.values(ended.batch.runs[0].key).join('_');
        const name = file.replace('.', `${values && '-'}${values.replace(/[^\w-]+/g, '_').slice(0, 80)}.`);
        const content = make(ended, id);
        return reply.type(type).header('content-disposition', `attachment; filename="${name}"`).send(content);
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
  download('result.json', 'application/json', ({ batch, endings }) =>
    Readable.from(jsonChunks(assemble(batch, endings).document)),
  );
  download('report.html', 'text/html; charset=utf-8', ({ batch, endings }) =>
    reportHtml(assemble(batch, endings).document, batch),
  );
  download('model.forestep', 'application/octet-stream', ({ batch, endings }, id) => {
    const model = assembleModel(batch, endings);
    if (!model) throw new InputError(`Run ${id} is of a kind that has no model.`);
    return Readable.from(modelChunks(model));
  });
}
