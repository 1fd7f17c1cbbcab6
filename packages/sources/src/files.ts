// Reads a file wherever it is, and only in the state in which it was found. The S3 client loads on first use.
import { type Access, checkAccess } from './access.js';
import { findOnDisk, readOnDisk } from './disk.js';
import { isInStore } from './locations.js';
import type { StoredFile } from './stored-file.js';

export interface Leave {
  access: Access;
  signal?: AbortSignal;
}

/** Returns undefined for anything but a regular file or an object. */
export async function findFile(path: string, signal?: AbortSignal): Promise<StoredFile | undefined> {
  return isInStore(path) ? (await import('./s3.js')).findInStore(path, signal) : findOnDisk(path);
}

export async function readRange(file: StoredFile, start: number, end: number, leave: Leave): Promise<ArrayBuffer> {
  const { access, signal } = leave;
  signal?.throwIfAborted();
  if (!(start >= 0 && start <= end && end <= file.size)) throw new RangeError('it names bytes beyond its end');
  if (!isInStore(file.path)) return readOnDisk(file, start, end, access);
  await checkAccess(file.path, access);
  return (await import('./s3.js')).readInStore(file, start, end, signal);
}
