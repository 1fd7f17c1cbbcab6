// A run's pieces in Redis. Each is a hash of chunks, as a column is, and the run's set `pieces` names them.
import { hashContent } from '@forestep/specs';
import { type Allocate, readChunks, splitIntoChunks } from './chunks.js';
import type { Store } from './store.js';

const UNRECORDED_SECONDS = 3600;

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
