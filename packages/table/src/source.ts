// A source gives the bytes of a file or of standard input, unpacked if they are gzip.
import { createReadStream } from 'node:fs';
import { pipeline, Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { byteSize, errorCode, errorMessage, InputError, unreadable } from '@forestep/core';
import { findFile, isInStore, readRange, type StoredFile } from '@forestep/sources';
import { LIMITS } from './limits.js';

export interface Source {
  name: string;
  /** The head is the first few kilobytes, or all there is. */
  head: Buffer;
  /** The chunks hold all bytes, including the head. They can be read once. */
  chunks: AsyncIterable<Buffer>;
  /** Lets go of the file, however much of it was read. */
  close(): Promise<void>;
  /** The same bytes can be read again from this path. */
  reopen?: string;
  /** Set if the bytes are those of a regular file. */
  file?: { path: string; size: number };
  /** Set if any of the bytes can be read, also from a store. */
  stored?: StoredFile;
}

export const HEAD_BYTES = 8192;
const CHUNK_BYTES = 1 << 16;
/** A store is asked for so much at once. A small object is quicker to get whole than in the parts that are needed. */
const [OBJECT_BYTES, SMALL_OBJECT] = [1 << 23, 1 << 20];

/** Reads ahead until there is enough, and returns what it read along with the whole stream. */
export async function peek<Chunk>(
  stream: AsyncIterable<Chunk>,
  isEnough: (latest: Chunk) => boolean,
): Promise<{ first: Chunk[]; ended: boolean; all: AsyncIterable<Chunk>; close(): Promise<void> }> {
  const iterator = stream[Symbol.asyncIterator]();
  const first: Chunk[] = [];
  let next = await iterator.next();
  while (!next.done && first.push(next.value) && !isEnough(next.value)) next = await iterator.next();
  const ended = next.done === true;
  async function close(): Promise<void> {
    await iterator.return?.();
  }
  async function* all(): AsyncGenerator<Chunk> {
    try {
      yield* first;
      if (!ended) yield* { [Symbol.asyncIterator]: () => iterator };
    } finally {
      await close();
    }
  }
  return { first, ended, all: all(), close };
}

export async function withHead(name: string, stream: AsyncIterable<Buffer>): Promise<Source> {
  let bytes = 0;
  const { first, all, close } = await peek(stream, (chunk) => {
    bytes += chunk.length;
    return bytes >= HEAD_BYTES;
  });
  return { name, head: Buffer.concat(first).subarray(0, HEAD_BYTES), chunks: all, close };
}

export function checkUnpackedSize(name: string, packed: number, unpacked: number): void {
  const limit = Math.min(LIMITS.unpackedBytes, Math.max(LIMITS.freeUnpackedBytes, LIMITS.unpackingRatio * packed));
  if (unpacked <= limit) return;
  throw new InputError(
    `${name} unpacks to more than its limit: ${LIMITS.unpackingRatio} times its size, and at most ${byteSize(LIMITS.unpackedBytes)}.`,
  );
}

async function* gunzipped({ name, chunks }: Source, packed: number): AsyncGenerator<Buffer> {
  const gunzip = createGunzip({ chunkSize: CHUNK_BYTES });
  let unpacked = 0;
  try {
    // A failure on either side reaches the loop, so the callback has nothing to do.
    for await (const chunk of pipeline(Readable.from(chunks), gunzip, () => {})) {
      unpacked += chunk.length;
      checkUnpackedSize(name, Math.min(packed, gunzip.bytesWritten), unpacked);
      yield chunk;
    }
  } catch (error) {
    if (!errorCode(error)?.startsWith('Z_')) throw error;
    throw new InputError(`${name} is a truncated or damaged gzip file: ${errorMessage(error)}.`);
  }
}

/** Returns the source itself unless it is gzip. Inside an archive, the limit follows from its `packed` size there. */
export async function withoutGzip(source: Source, packed = Number.POSITIVE_INFINITY): Promise<Source> {
  const isGzip = source.head[0] === 0x1f && source.head[1] === 0x8b;
  return isGzip ? withHead(source.name, gunzipped(source, packed)) : source;
}

/** A large object's head comes alone, since that is all that some formats need. */
async function* readObject(file: StoredFile | undefined, signal?: AbortSignal): AsyncGenerator<Buffer> {
  if (!file) throw new Error('there is no such object');
  for (
    let start = 0, end = file.size > SMALL_OBJECT ? HEAD_BYTES : file.size;
    start < file.size;
    start = end, end += OBJECT_BYTES
  ) {
    yield* inChunks(Buffer.from(await readRange(file, start, Math.min(end, file.size), { access: 'all', signal })));
  }
}

/** The path "-" stands for standard input. */
export async function openSource(path: string, signal?: AbortSignal, listed?: StoredFile): Promise<Source> {
  const name = path === '-' ? 'standard input' : path;
  const stored = path === '-' ? undefined : (listed ?? (await findFile(path, signal)));
  function openStream(): AsyncIterable<Buffer> {
    if (isInStore(path)) return readObject(stored, signal);
    return path === '-' ? process.stdin : createReadStream(path, { highWaterMark: CHUNK_BYTES });
  }
  async function* bytes(): AsyncGenerator<Buffer> {
    try {
      for await (const chunk of openStream()) {
        if (signal?.aborted) break;
        yield chunk;
      }
    } catch (error) {
      throw unreadable(name, error);
    }
    signal?.throwIfAborted();
  }
  const source = await withHead(name, bytes());
  const reopen = stored && path;
  const plain = await withoutGzip(source);
  if (plain !== source) return { ...plain, reopen };
  if (!stored) return source;
  if (isInStore(path)) return { ...source, reopen, stored: stored.size > SMALL_OBJECT ? stored : undefined };
  return { ...source, reopen, stored, file: { path, size: stored.size } };
}

export async function* inChunks(whole: Buffer): AsyncGenerator<Buffer> {
  for (let start = 0; start < whole.length; start += CHUNK_BYTES) yield whole.subarray(start, start + CHUNK_BYTES);
}

/** Reads all bytes, for formats that cannot be read as a stream. */
export async function wholeFile({ name, chunks, file }: Source): Promise<Buffer> {
  const parts: Buffer[] = [];
  let size = 0;
  for await (const chunk of chunks) {
    size += chunk.length;
    if ((file?.size ?? size) > LIMITS.wholeFileBytes) {
      throw new InputError(
        `${name} is larger than the limit of ${byteSize(LIMITS.wholeFileBytes)} for its format. Split it, or save it as CSV or Parquet.`,
      );
    }
    parts.push(chunk);
  }
  return Buffer.concat(parts);
}
