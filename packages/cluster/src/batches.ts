// A client uses these functions to submit, fetch, retry and remove a batch.
import { byteSize, InputError, parseStored, sum } from '@forestep/core';
import {
  type Batch,
  batchSchema,
  isSameWork,
  labelRun,
  listOptions,
  type Plan,
  RunError,
  toStoredBatch,
} from '@forestep/runs';
import { hashContent } from '@forestep/specs';
import { uploadColumns } from './columns.js';
import { findOwnColumns, uploadOwnColumns } from './own-columns.js';
import { isOutOfMemory } from './replies.js';
import { batchStatus, unknownRun } from './status.js';
import { makeRunId, type Store } from './store.js';

/**
 * The same work has the same id, which is how a second submission joins the first. A run that the first release stored
 * keeps its id, which was made from less.
 */
async function identify(store: Store, batch: Batch): Promise<string> {
  const { format, kernel, kind, dataHash, settings, work, warnings, reach } = batch;
  const hashWith = (...more: unknown[]): string =>
    hashContent(JSON.stringify([kernel, kind, dataHash, settings, ...more])).slice(0, 12);
  const about = format === 1 ? await store.redis.get(store.key('batch', hashWith(), 'about')) : null;
  const isEarlier = about !== null && isSameWork(parseStored(batchSchema, about, `Run ${hashWith()}`), batch);
  return isEarlier ? hashWith() : hashWith(work, warnings, ...(reach ? [reach] : []));
}

export async function hasBatch(store: Store, batch: Batch): Promise<boolean> {
  const state = await store.redis.hget(store.key('batch', await identify(store, batch)), 'state');
  return state !== null && state !== 'cancelled';
}

/** Removes a batch that is marked as cancelled, a little at a time. Anyone may take over half-way. */
export async function sweepBatch(store: Store, id: string): Promise<void> {
  do await releaseColumns(store, id);
  while (await store.script('removeRuns', [id]));
}

export async function releaseColumns(store: Store, id: string): Promise<void> {
  while (await store.script('releaseColumns', [id]));
}

export async function cancelBatch(store: Store, id: string): Promise<void> {
  await batchStatus(store, id);
  await store.script('cancelBatch', [id]);
  await sweepBatch(store, id);
}

/** Returns how many runs start again. They keep their finished fits. */
export async function retryBatch(store: Store, id: string): Promise<number> {
  const { runs, state } = await batchStatus(store, id);
  if (runs.failed === 0) throw new InputError(`Run ${id} has not failed; it is ${state}.`);
  return store.script('startBatch', [id]);
}

/** So many specs go into one script. More saves round trips, and blocks the server for longer. */
const SPEC_BYTES_AT_ONCE = 1 << 18;

async function uploadSpecs(store: Store, id: string, { batch, specs }: Plan, signal?: AbortSignal): Promise<void> {
  let [runs, bytes]: [string[], number] = [[], 0];
  for (const [index, spec] of specs.entries()) {
    if (spec) {
      const json = JSON.stringify(spec);
      runs.push(makeRunId(id, index), json, labelRun(batch.runs[index]));
      bytes += json.length;
    }
    if (bytes < SPEC_BYTES_AT_ONCE && index < specs.length - 1) continue;
    signal?.throwIfAborted();
    await store.script('addRuns', [id, ...runs]);
    [runs, bytes] = [[], 0];
  }
}

/** A run that has failed for a damaged model had finished, and given up its spec. */
async function restoreSpecs(store: Store, id: string, { specs }: Plan): Promise<void> {
  for (const run of await store.redis.smembers(store.key('batch', id, 'failed')))
    await store.script('restoreSpec', [run, JSON.stringify(specs[Number(run.split('.')[1])])]);
}

/** Submitting work that failed retries it. */
export async function submitBatch(
  store: Store,
  plan: Plan,
  { signal, priority = 1 }: { signal?: AbortSignal; priority?: number } = {},
): Promise<{ id: string; joined: boolean }> {
  const { batch, specs, columns } = plan;
  const id = await identify(store, batch);
  const { format, title, kind } = batch;
  const header = [
    id,
    format,
    JSON.stringify(toStoredBatch(batch)),
    title,
    kind,
    specs.filter(Boolean).length,
    specs.length,
    priority,
  ];
  let state: string | undefined;
  try {
    for (
      state = await store.script<string>('beginBatch', header);
      state === 'cancelled';
      state = await store.script<string>('beginBatch', header)
    ) {
      await sweepBatch(store, id);
    }
    const own = findOwnColumns(plan);
    const owned = new Set([...own.values()].flat());
    await uploadColumns(store, id, new Map([...columns].filter(([hash]) => !owned.has(hash))), signal);
    await uploadOwnColumns(store, id, { own, columns, signal });
    await (state === 'uploading' ? uploadSpecs(store, id, plan, signal) : restoreSpecs(store, id, plan));
    if ((await store.script('startBatch', [id])) < 0)
      throw new RunError(`Run ${id} was cancelled while it was being submitted.`);
    return { id, joined: state !== 'uploading' };
  } catch (error) {
    if (!isOutOfMemory(error)) throw error;
    if (state === 'uploading' && (await store.script('cancelBatch', [id, 'doomed']))) await sweepBatch(store, id);
    const size = byteSize(sum([...columns.values()].map(({ byteLength }) => byteLength)));
    throw new RunError(
      `Redis at ${store.address.name} is out of memory, so the run was not submitted. Its columns take ${size}. Raise maxmemory, or cancel old runs.`,
    );
  }
}

export async function fetchBatch(store: Store, id: string): Promise<Batch> {
  const about = await store.redis.get(store.key('batch', id, 'about'));
  if (about === null) throw unknownRun(id);
  return parseStored(batchSchema, about, `Run ${id}`);
}

/** Returns what a batch's command asks for, besides that which its title says. */
export async function fetchOptions(store: Store, id: string): Promise<string> {
  return listOptions(await fetchBatch(store, id));
}
