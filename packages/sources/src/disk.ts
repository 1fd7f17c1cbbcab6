// Files on a disk, which may be shared.
import { constants, type Stats } from 'node:fs';
import { open, readdir, stat } from 'node:fs/promises';
import { dirname, resolve, sep } from 'node:path';
import { errorCode, InputError, unreadable } from '@forestep/core';
import { type Access, checkAccess } from './access.js';
import { describeChange, type StoredFile, Unreachable } from './stored-file.js';

function findVersion({ mtimeMs }: Stats): string {
  return String(Math.floor(mtimeMs));
}

/** Returns undefined for anything but a regular file. */
export async function findOnDisk(path: string): Promise<StoredFile | undefined> {
  const status = await stat(path).catch(() => undefined);
  return status?.isFile() ? { path: resolve(path), size: status.size, version: findVersion(status) } : undefined;
}

/** Lists all that lies in a folder, at any depth, with slashes. Anything else has nothing in it. */
export async function listOnDisk(folder: string): Promise<string[]> {
  const names = await readdir(folder, { recursive: true }).catch((error: unknown) => {
    if (['ENOENT', 'ENOTDIR'].includes(errorCode(error) ?? '')) return [];
    throw unreadable((error as { path?: string }).path ?? folder, error);
  });
  return names.map((name) => name.replaceAll(sep, '/'));
}

/** A file that is missing among others was deleted. Where its folder is missing or empty, a mount may be. */
async function explainFailure(path: string, error: unknown): Promise<InputError> {
  if (error instanceof InputError) return error;
  if (errorCode(error) !== 'ENOENT') return new Unreachable(unreadable(path, error).withFlags);
  const neighbours = await readdir(dirname(path)).catch(() => []);
  if (neighbours.length > 0) return describeChange(path, 'has vanished');
  return new Unreachable(`${path} has vanished, or its disk is not mounted on this machine.`);
}

export async function readOnDisk(file: StoredFile, start: number, end: number, access: Access): Promise<ArrayBuffer> {
  try {
    // Opening a pipe would otherwise wait for ever.
    const handle = await open(await checkAccess(file.path, access), constants.O_RDONLY | constants.O_NONBLOCK);
    try {
      const bytes = Buffer.allocUnsafeSlow(end - start);
      let filled = 0;
      for (let read = -1; read !== 0 && filled < bytes.length; filled += read)
        read = (await handle.read(bytes, filled, bytes.length - filled, start + filled)).bytesRead;
      // This comes last, so that a write during the read shows too.
      const status = await handle.stat();
      if (filled < bytes.length || status.size !== file.size || findVersion(status) !== file.version)
        throw describeChange(file.path, 'has changed');
      return bytes.buffer;
    } finally {
      await handle.close();
    }
  } catch (error) {
    throw await explainFailure(file.path, error);
  }
}
