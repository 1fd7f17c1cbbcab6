// Every write is whole, or fails with an error that names the file.
//
// write-file-atomic does not serve here: it takes a short write for a whole one, and needs all the content at once.
import { randomBytes } from 'node:crypto';
import {
  closeSync,
  fchmodSync,
  fchownSync,
  fsyncSync,
  mkdirSync,
  openSync,
  readdirSync,
  readSync,
  realpathSync,
  renameSync,
  rmSync,
  type Stats,
  statSync,
  writeSync,
} from 'node:fs';
import { join } from 'node:path';
import { errorCode, errorMessage, InputError } from '@forestep/core';
import { RunError } from '@forestep/runs';
import { isInStore } from '@forestep/sources';

export type Content = string | Uint8Array | Iterable<string | Uint8Array>;

/** The system takes at most 2 GB in one call. */
const MOST_AT_ONCE = 1 << 30;

/** Faults of the path that the user gave. */
const BAD_PATHS: Record<string, string> = {
  EEXIST: 'it is a file',
  EISDIR: 'it is a folder',
  ENOENT: 'its folder does not exist',
  ENOTDIR: 'a part of the path is not a folder',
  ENAMETOOLONG: 'the name is too long',
  EACCES: 'permission is denied',
  EROFS: 'the disk is read-only',
};

const LACKS_OF_ROOM: Record<string, string> = {
  ENOSPC: 'the disk is full',
  EDQUOT: 'the disk quota is used up',
  EFBIG: 'the file would pass the limit on file sizes',
};

/** Returns an `InputError` for a bad path, and a `RunError` for any other fault of the system. Both keep its `code`. */
export function unwritable(path: string, error: unknown): unknown {
  const code = errorCode(error);
  if (code === undefined || error instanceof InputError || error instanceof RunError) return error;
  const remedy = code in LACKS_OF_ROOM ? ' Make room, and run the same command again.' : '';
  const message = `Cannot write ${path}: ${BAD_PATHS[code] ?? LACKS_OF_ROOM[code] ?? errorMessage(error)}.${remedy}`;
  return Object.assign(new (code in BAD_PATHS ? InputError : RunError)(message, { cause: error }), { code });
}

/** Runs `write`, and gives any fault of the system a message that names the file. */
export function writing<Value>(path: string, write: () => Value): Value {
  if (isInStore(path))
    throw new InputError('forestep reads from S3, but writes only to a disk. Copy the output there afterwards.');
  try {
    return write();
  } catch (error) {
    throw unwritable(path, error);
  }
}

export function makeFolder(folder: string): void {
  writing(folder, () => mkdirSync(folder, { recursive: true }));
}

/** A full disk first shows as a short write, and only the next one fails. Returns the number of bytes. */
export function writeFully(file: number, content: string | Uint8Array, position?: number): number {
  const bytes = typeof content === 'string' ? Buffer.from(content) : content;
  for (let done = 0; done < bytes.length; ) {
    const length = Math.min(MOST_AT_ONCE, bytes.length - done);
    done += writeSync(
      file,
      bytes.subarray(done, done + length),
      0,
      length,
      position === undefined ? null : position + done,
    );
  }
  return bytes.length;
}

/** Returns fewer bytes than asked for only at the end of the file. */
export function readFully(file: number, position: number, length: number): Uint8Array {
  const bytes = Buffer.allocUnsafe(length);
  let done = 0;
  for (let read = 1; read > 0 && done < length; done += read) {
    const rest = bytes.subarray(done, done + MOST_AT_ONCE);
    read = readSync(file, rest, 0, rest.length, position + done);
  }
  return bytes.subarray(0, done);
}

/** The waits add up to five seconds, which trades outlasting a virus scanner against reporting a true refusal late. */
const RETRY_MS = [10, 20, 40, 80, 160, 320, 640, 1280, 2450];

/** On Windows a file cannot be renamed or removed while a virus scanner or an indexer has it open. */
export function despiteScanners(change: () => void): void {
  for (const wait of RETRY_MS) {
    try {
      change();
      return;
    } catch (error) {
      if (!['EPERM', 'EACCES', 'EBUSY'].includes(errorCode(error) ?? '')) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, wait);
    }
  }
  change();
}

export function renameFile(from: string, to: string): void {
  despiteScanners(() => renameSync(from, to));
}

export function removeFile(path: string): void {
  despiteScanners(() => rmSync(path, { force: true }));
}

function inheritAccess(file: number, { uid, gid, mode }: Stats): void {
  for (const inherit of [() => fchownSync(file, uid, gid), () => fchmodSync(file, mode)]) {
    try {
      inherit();
    } catch {
      // Only root may give a file away, and some file systems know neither owners nor modes.
    }
  }
}

function writeParts(file: number, content: Content): void {
  for (const part of typeof content === 'string' || content instanceof Uint8Array ? [content] : content)
    writeFully(file, part);
}

const DRAFT = /\.[0-9a-f]{8}\.draft$/;

/** A file that is being written. Nobody sees it before it is published, unless it is a device or a pipe. */
interface Draft {
  file: number;
  publish(): void;
  /** Removes the draft, unless it was published. */
  close(): void;
}

function openDraft(path: string): Draft {
  const old = statSync(path, { throwIfNoEntry: false });
  // A device or a pipe must not be replaced, and a folder is refused.
  const target = old && !old.isFile() ? undefined : old ? realpathSync(path) : path;
  const draft = target && `${target}.${randomBytes(4).toString('hex')}.draft`;
  const file = draft ? openSync(draft, 'wx') : openSync(path, 'w');
  if (old && draft) inheritAccess(file, old);
  let isOpen = true;
  function closeFile(): void {
    if (!isOpen) return;
    isOpen = false;
    closeSync(file);
  }
  return {
    file,
    publish() {
      if (draft) fsyncSync(file);
      closeFile();
      if (draft) renameFile(draft, target);
    },
    close() {
      try {
        closeFile();
      } finally {
        if (draft) removeFile(draft);
      }
    },
  };
}

/** A reader sees the old file or the new one, never a part, also after a crash. The content is written as it comes. */
export function writeAtomically(path: string, content: Content): void {
  writing(path, () => {
    const { file, publish, close } = openDraft(path);
    try {
      writeParts(file, content);
      publish();
    } finally {
      close();
    }
  });
}

/** Does the same with content that has to be waited for. */
export async function streamAtomically(path: string, content: AsyncIterable<string | Uint8Array>): Promise<void> {
  const { file, publish, close } = writing(path, () => openDraft(path));
  try {
    for await (const part of content) writing(path, () => writeFully(file, part));
    writing(path, publish);
  } finally {
    writing(path, close);
  }
}

/** Removes what a process that was killed in the middle of a write left behind. The caller holds the folder's lock. */
export function removeDrafts(folder: string): void {
  for (const name of readdirSync(folder)) if (DRAFT.test(name)) removeFile(join(folder, name));
}
