// Columns and pieces are hashes of numbered chunks, so that no command blocks the server. The field "bytes" comes with
// the last chunk, and says that the value is whole. Chunks never pass through a script, which would copy them twice.
import { CHUNK_BYTES } from './scripts/prelude.js';
import type { Store } from './store.js';

export type Allocate = (bytes: number) => Uint8Array;

/** Lists the fields and values of each write. */
export function splitIntoChunks(content: Uint8Array): (string | number | Buffer)[][] {
  const bytes = Buffer.from(content.buffer, content.byteOffset, content.byteLength);
  const count = Math.max(1, Math.ceil(bytes.length / CHUNK_BYTES));
  return Array.from({ length: count }, (_, chunk) => [
    ...(bytes.length > 0 ? [chunk, bytes.subarray(chunk * CHUNK_BYTES, (chunk + 1) * CHUNK_BYTES)] : []),
    ...(chunk === count - 1 ? ['bytes', bytes.length] : []),
  ]);
}

/** Returns undefined if the value is not there, or not whole. */
export async function readChunks(
  { redis }: Store,
  key: string,
  allocate: Allocate = (bytes) => new Uint8Array(bytes),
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
