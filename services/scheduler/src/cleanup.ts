import { releaseColumns, type Service, type ServiceStatus, sweepBatch } from '@forestep/cluster';

/** A service that died stays on the dashboard this long. */
const FORGET_MS = 600_000;

/** Frees the columns of finished batches, and removes expired, abandoned and half-cancelled ones. */
export async function cleanUp({ store, log }: Service, services: ServiceStatus[], keepHours: number): Promise<void> {
  const { redis } = store;
  const now = await store.now();
  for (const id of await redis.srandmember(store.key('spent'), 100)) await releaseColumns(store, id);
  for (const [index, before] of [
    ['ended', now - 3_600_000 * keepHours],
    ['doomed', now],
  ] as const) {
    for (const id of await redis.zrangebyscore(store.key(index), 0, before, 'LIMIT', 0, 100)) {
      if (!(await store.script('cancelBatch', [id, index]))) continue;
      await sweepBatch(store, id);
      log.info({ run: id }, 'removed');
    }
  }
  const forgotten = services.filter(({ silentMs }) => silentMs > FORGET_MS).map(({ id }) => id);
  if (forgotten.length > 0) await redis.hdel(store.key('services'), ...forgotten);
}
