// Columns and pieces are hashes of numbered chunks, so that no command blocks the server. The field "bytes" is
// written last, and says that the value is whole.
import { hashContent } from '@forestep/specs';
import { CHUNK_BYTES } from './scripts/prelude.js';
import type { Store } from './store.js';

export async function writeChunks(
  content: Uint8Array,
  put: (field: string, value: Buffer | number) => Promise<unknown>,
): Promise<void> {
  const bytes = Buffer.from(content.buffer, content.byteOffset, content.byteLength);
  for (let start = 0; start < bytes.length; start += CHUNK_BYTES) {
    await put(String(start / CHUNK_BYTES), bytes.subarray(start, start + CHUNK_BYTES));
  }
  await put('bytes', bytes.length);
}

/** Returns undefined if the value is not there, or not whole. */
export async function readChunks(
  { redis }: Store,
  key: string,
  allocate = (bytes: number): Uint8Array => new Uint8Array(bytes),
): Promise<Uint8Array | undefined> {
  const [length, first] = await redis.hmgetBuffer(key, 'bytes', '0');
  if (!length) return undefined;
  const content = allocate(Number(length.toString()));
  for (let start = 0; start < content.length; start += CHUNK_BYTES) {
    const chunk = start === 0 ? first : await redis.hgetBuffer(key, String(start / CHUNK_BYTES));
    if (chunk?.length !== Math.min(CHUNK_BYTES, content.length - start)) return undefined;
    content.set(chunk, start);
  }
  return content;
}

/** Uploads the columns that Redis does not have yet. */
export async function uploadColumns(
  store: Store,
  batch: string,
  columns: ReadonlyMap<string, Float64Array>,
  signal?: AbortSignal,
): Promise<void> {
  const hashes = [...columns.keys()];
  while (hashes.length > 0) {
    for (const hash of await store.script<string[]>('useColumns', [batch, ...hashes.splice(0, 500)])) {
      signal?.throwIfAborted();
      const { buffer, byteOffset, byteLength } = columns.get(hash) as Float64Array;
      await writeChunks(new Uint8Array(buffer, byteOffset, byteLength), (field, value) =>
        store.script('putColumnField', [batch, hash, field, value]),
      );
    }
  }
}

/**
 * Returns undefined if the column is gone or damaged. A damaged one is marked, so that the next submission replaces it.
 */
export async function fetchColumn(
  store: Store,
  hash: string,
  allocate: (bytes: number) => Uint8Array,
): Promise<Uint8Array | undefined> {
  const bytes = await readChunks(store, store.key('column', hash), allocate);
  if (bytes && hashContent(bytes) === hash) return bytes;
  await store.redis.hdel(store.key('column', hash), 'bytes');
  return undefined;
}
