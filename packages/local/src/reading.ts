// Reading stored files, which may be larger than a buffer or a string can be.
import { closeSync, fstatSync, openSync, readFileSync } from 'node:fs';
import { InputError, jsonText, parseJsonChunks, unreadable } from '@forestep/core';
import { type ByteSource, sourceInMemory } from '@forestep/runs';
import { readFully } from './files.js';

const closing = new FinalizationRegistry<number>((file) => closeSync(file));

/** Takes over an open file, and closes it once nothing can read from it any more. */
export function keepOpen(file: number, size: number): ByteSource {
  const read = (position: number, length: number): Uint8Array =>
    readFully(file, position, Math.max(0, Math.min(length, size - position)));
  closing.register(read, file);
  return { size, read };
}

/** A smaller file is read at once and closed. A larger one stays open, which costs a descriptor and saves the memory. */
const LARGEST_HELD = 8e6;

/** The files that are open, by what tells one state of a file from another. Opening one again takes no descriptor. */
const opened = new Map<string, WeakRef<ByteSource['read']>>();

/** Returns a file's present content, which stays readable if the file is deleted, or another is renamed over it. */
export function openSource(path: string): ByteSource {
  const file = openSync(path, 'r');
  let kept: ByteSource | undefined;
  try {
    const stats = fstatSync(file, { bigint: true });
    const size = Number(stats.size);
    if (size <= LARGEST_HELD) return sourceInMemory(readFileSync(file));
    for (const [state, read] of opened) if (!read.deref()) opened.delete(state);
    const state = [path, stats.dev, stats.ino, size, stats.mtimeNs].join();
    const read = opened.get(state)?.deref();
    if (read) return { size, read };
    kept = keepOpen(file, size);
    opened.set(state, new WeakRef(kept.read));
    return kept;
  } finally {
    if (!kept) closeSync(file);
  }
}

/** Up to this size JSON is parsed in one piece, which is quicker and takes twice the memory. */
const LARGEST_TEXT = 1e8;
const READ_AT_ONCE = 1 << 22;

function* readChunks(file: number, size: number): Generator<Uint8Array> {
  for (let position = 0; position < size; position += READ_AT_ONCE) yield readFully(file, position, READ_AT_ONCE);
}

/**
 * `what` starts the message for a file that is not JSON, as in "The result run/result.json". In a large file, `shrink`
 * gets each item of its lists.
 */
export function readJson(path: string, what: string, shrink?: (item: unknown) => unknown): unknown {
  let file: number | undefined;
  try {
    file = openSync(path, 'r');
    const { size } = fstatSync(file);
    if (size > LARGEST_TEXT) return parseJsonChunks(readChunks(file, size), shrink);
    return JSON.parse(jsonText(readFileSync(file)));
  } catch (error) {
    if (error instanceof SyntaxError) throw new InputError(`${what} is damaged: it is not valid JSON.`);
    throw unreadable(path, error);
  } finally {
    if (file !== undefined) closeSync(file);
  }
}
