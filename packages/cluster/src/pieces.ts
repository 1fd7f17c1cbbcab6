// A run's pieces in Redis. Each is a hash of chunks, as a column is, and the run's set `pieces` names them.
import { InputError } from '@forestep/core';
import { type Forest, type Packed, readFooter, unpack } from '@forestep/runs';
import { hashContent } from '@forestep/specs';
import { type Allocate, readChunks, splitIntoChunks } from './chunks.js';
import type { Store } from './store.js';

const UNRECORDED_SECONDS = 3600;
/** Checking a larger model would take more memory than a selection service can count on. */
const MOST_CHECKED = 32e6;
const SMALLEST_GZIP = 18;

export async function listPieces(store: Store, run: string): Promise<Set<string>> {
  return new Set(await store.redis.smembers(store.key('run', run, 'pieces')));
}

/** A piece expires unless a report names it, so a worker that dies in between leaves nothing for good. */
export async function uploadPiece(store: Store, run: string, hash: string, piece: Uint8Array): Promise<void> {
  const key = store.key('run', run, 'piece', hash);
  for (const fields of splitIntoChunks(piece))
    await Promise.all([store.redis.hset(key, ...fields), store.redis.expire(key, UNRECORDED_SECONDS)]);
}

/** Returns undefined if the piece is gone or damaged. */
export async function fetchPiece(
  store: Store,
  run: string,
  hash: string,
  allocate?: Allocate,
): Promise<Uint8Array | undefined> {
  const bytes = await readChunks(store, store.key('run', run, 'piece', hash), allocate);
  return bytes && hashContent(bytes) === hash ? bytes : undefined;
}

/**
 * Returns undefined if the stored bytes are not the model with this hash. One that a worker packed stays packed, if the
 * caller `takesPacked`.
 */
export function openStoredModel(stored: Uint8Array, hash: string, takesPacked = false): Forest | undefined {
  if (hashContent(stored) === hash) return stored;
  if (stored.length < SMALLEST_GZIP) return undefined;
  const packed: Packed = { ...readFooter(stored), read: () => stored, describeDamage: () => 'A model is damaged.' };
  try {
    const model = unpack(packed);
    if (hashContent(model) !== hash) return undefined;
    return takesPacked ? packed : model;
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** Removes the piece that is to be a run's model if it is damaged, so that it is made again. */
export async function dropDamagedModel(store: Store, run: string, hash: string): Promise<void> {
  const key = store.key('run', run, 'piece', hash);
  if (Number(await store.redis.hget(key, 'bytes')) > MOST_CHECKED) return;
  const stored = await readChunks(store, key);
  if (!stored || !openStoredModel(stored, hash)) await store.redis.unlink(key);
}
