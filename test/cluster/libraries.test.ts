// What we rely on in BullMQ and ioredis beyond their documented interfaces. An upgrade that changes it fails here.
import { openQueue, parseAddress, Store } from '@forestep/cluster';
import { isCut } from '@forestep/cluster/replies';
import { UnrecoverableError, Worker } from 'bullmq';
import { Redis } from 'ioredis';
import { expect, test } from 'vitest';
import { withCluster } from '../support/cluster.js';
import { until } from '../support/processes.js';

test('the keys and fields of a job, and the order in which jobs are taken', () =>
  withCluster([], async ({ redis, url }) => {
    const queue = openQueue(new Store(redis, parseAddress({ redis: url })));
    const worker = new Worker(queue.name, null, { connection: redis, prefix: queue.opts.prefix });
    try {
      for (const jobId of ['a', 'b', 'c']) await queue.add('fit', { jobId }, { jobId, lifo: jobId === 'c' });
      await (await queue.getJob('b')).changePriority({ lifo: true });
      expect(await redis.lrange(queue.toKey('wait'), 0, -1)).toEqual(['a', 'c', 'b']);
      expect(await redis.hget(queue.toKey('a'), 'data')).toBe('{"jobId":"a"}');

      const job = await worker.getNextJob('token');
      expect([job.id, job.stalledCounter]).toEqual(['b', 0]);
      expect(await redis.lrange(queue.toKey('active'), 0, -1)).toEqual(['b']);
      await job.moveToFailed(new UnrecoverableError('the reason'), 'token');
      expect(await redis.hget(queue.toKey('b'), 'failedReason')).toBe('the reason');
      expect([await queue.getJobState('b'), await queue.getJobState('none')]).toEqual(['failed', 'unknown']);
    } finally {
      await worker.close(true);
    }
  }));

test('the words in which ioredis says that it has no connection', () =>
  withCluster([], async ({ url, server }) => {
    const clients = [{ maxRetriesPerRequest: 0 }, { enableOfflineQueue: false }, { retryStrategy: () => null }].map(
      (options) => new Redis(url, { protocol: 2, ...options }).on('error', () => {}),
    );
    await until(() => clients.every(({ status }) => status === 'ready'));
    await server.stop();
    await until(() => clients.every(({ status }) => status !== 'ready'));
    const errors = await Promise.all(clients.map((client) => client.ping().catch((error) => error)));
    for (const client of clients) client.disconnect();
    expect(errors.map(isCut)).toEqual([true, true, true]);
  }));
