// Columns in Redis, which batches share by their hashes.
import { hashContent } from '@forestep/specs';
import { type Allocate, readChunks, splitIntoChunks } from './chunks.js';
import { isNarrow, narrow, widen } from './narrowing.js';
import { CHUNK_BYTES } from './scripts/prelude.js';
import type { Store } from './store.js';

/** So many columns go into one script. More saves round trips, and blocks the server for longer. */
const AT_ONCE = 500;

/** Writes a chunk's worth at a time. Returns whether the batch is still there. */
async function writeColumns(
  store: Store,
  batch: string,
  columns: [string, Float64Array][],
  signal?: AbortSignal,
): Promise<boolean> {
  let [writes, bytes]: [Promise<unknown>[], number] = [[], 0];
  async function flush(): Promise<boolean> {
    const [isThere] = await Promise.all([store.script('noteUpload', [batch]), ...writes]);
    [writes, bytes] = [[], 0];
    signal?.throwIfAborted();
    // Whoever cancelled the batch may have freed these columns before they were written.
    if (!isThere)
      await store.script(
        'dropUnusedColumns',
        columns.map(([hash]) => hash),
      );
    return isThere === 1;
  }
  for (const [hash, values] of columns) {
    const content = narrow(values);
    for (const fields of splitIntoChunks(content)) {
      writes.push(store.redis.hset(store.key('column', hash), ...fields));
      bytes += content.length;
      if (bytes >= CHUNK_BYTES && !(await flush())) return false;
    }
  }
  return writes.length === 0 || flush();
}

/** Uploads the columns that Redis does not have yet. */
export async function uploadColumns(
  store: Store,
  batch: string,
  columns: ReadonlyMap<string, Float64Array>,
  signal?: AbortSignal,
): Promise<void> {
  const hashes = [...columns.keys()];
  for (let start = 0; start < hashes.length; start += AT_ONCE) {
    signal?.throwIfAborted();
    const lacking = await store.script<string[]>('useColumns', [batch, ...hashes.slice(start, start + AT_ONCE)]);
    const own = lacking.map((hash): [string, Float64Array] => [hash, columns.get(hash) as Float64Array]);
    if (!(await writeColumns(store, batch, own, signal))) return;
  }
}

/** Returns undefined if the stored bytes are not the column with this hash. */
export function openColumn(stored: Uint8Array, hash: string, allocate: Allocate): Uint8Array | undefined {
  const bytes = isNarrow(stored.length) ? widen(stored, allocate) : allocate(stored.length);
  if (!isNarrow(stored.length)) bytes.set(stored);
  return hashContent(bytes) === hash ? bytes : undefined;
}

/** Returns undefined if the column is gone or damaged. A damaged one is marked, so that the next submission replaces it. */
export async function fetchColumn(store: Store, hash: string, allocate: Allocate): Promise<Uint8Array | undefined> {
  const key = store.key('column', hash);
  const stored = await readChunks(store, key);
  const bytes = stored && openColumn(stored, hash, allocate);
  if (!bytes) await store.redis.hdel(key, 'bytes');
  return bytes;
}
