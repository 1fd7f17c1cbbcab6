// A run's pieces in Redis. Each is a hash of chunks, as a column is, and the run's set `pieces` names them.
import { hashContent } from '@forestep/specs';
import { readChunks, writeChunks } from './chunks.js';
import type { JobData } from './queue.js';
import type { Store } from './store.js';

export async function listPieces(store: Store, run: string): Promise<Set<string>> {
  return new Set(await store.redis.smembers(store.key('run', run, 'pieces')));
}

/** Writes a piece, unless its job is no longer needed. */
export async function uploadPiece(
  store: Store,
  { run, task }: JobData,
  hash: string,
  piece: Uint8Array,
): Promise<void> {
  await writeChunks(piece, (field, value) => store.script('putPieceField', [run, task, hash, field, value]));
}

/** Returns undefined if the piece is gone or damaged. */
export async function fetchPiece(
  store: Store,
  run: string,
  hash: string,
  allocate?: (bytes: number) => Uint8Array,
): Promise<Uint8Array | undefined> {
  const bytes = await readChunks(store, store.key('run', run, 'piece', hash), allocate);
  return bytes && hashContent(bytes) === hash ? bytes : undefined;
}
