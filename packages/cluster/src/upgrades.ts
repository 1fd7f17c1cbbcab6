// The batches that an earlier release left in Redis.
import { InputError } from '@forestep/core';
import { asRefitted, type Batch, isSuperseded, toStoredBatch } from '@forestep/runs';
import { fetchBatch } from './batches.js';
import { type BatchStatus, batchStatuses } from './status.js';
import type { Store } from './store.js';

/** More finds what an old client submitted late in an upgrade, and costs each submission a call for each. */
const NEWER_BATCHES_SEARCHED = 30;

/** Returns undefined for a batch that has just gone, or is damaged. That must not hold up the others. */
function fetchIfReadable(store: Store, id: string): Promise<Batch | undefined> {
  return fetchBatch(store, id).catch((error: unknown) =>
    error instanceof InputError ? undefined : Promise.reject(error),
  );
}

/** Takes over the unfinished batches of earlier kernel versions. Those of a superseded method are fitted again. */
export async function adoptBatches(store: Store): Promise<{ batch: string; isRefitted: boolean }[]> {
  const adopted = [];
  for (const id of await store.script<string[]>('listStranded', store.adopts)) {
    const batch = await fetchIfReadable(store, id);
    if (!batch) continue;
    const done = await store.redis.scard(store.key('batch', id, 'done'));
    const refitted = isSuperseded(batch) ? asRefitted(batch, done) : undefined;
    const change = refitted ? [refitted.format, JSON.stringify(toStoredBatch(refitted)), done] : [];
    if (await store.script('adoptBatch', [id, ...change])) adopted.push({ batch: id, isRefitted: change.length > 0 });
  }
  return adopted;
}

/** Returns the batches on these data that an earlier release has submitted whole. */
export async function findEarlierBatches(
  store: Store,
  dataHash: string,
): Promise<{ batch: Batch; status: BatchStatus }[]> {
  const ids = await store.script<string[]>('findEarlierBatches', [dataHash, NEWER_BATCHES_SEARCHED]);
  const found = [];
  for (const status of await batchStatuses(store, ids)) {
    const batch = status.state === 'uploading' ? undefined : await fetchIfReadable(store, status.id);
    if (batch) found.push({ batch, status });
  }
  return found;
}
