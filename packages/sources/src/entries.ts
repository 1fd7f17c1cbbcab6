// All that lies under a folder, on a disk or in a store.
import { join } from 'node:path';
import { byName } from '@forestep/core';
import { findOnDisk, listOnDisk } from './disk.js';
import { isInStore, parseLocation, writeLocation } from './locations.js';
import type { StoredFile } from './stored-file.js';

export interface Entry {
  /** The path as messages give it. */
  path: string;
  /** The path below the folder, which is the same wherever that lies. */
  name: string;
  /** Gives nothing for anything but a regular file or an object. */
  find(): Promise<StoredFile | undefined>;
}

/** Returns the entries at any depth whose names it is to `keep`, in order of name. */
export async function listEntries(
  folder: string,
  keep: (name: string) => boolean,
  signal?: AbortSignal,
): Promise<Entry[]> {
  const entries: Entry[] = [];
  if (isInStore(folder)) {
    const prefix = writeLocation(parseLocation(folder)).replace(/[^/]$/, '$&/');
    for await (const file of (await import('./s3.js')).listInStore(prefix, signal))
      if (!file.path.endsWith('/') && keep(file.path.slice(prefix.length)))
        entries.push({ path: file.path, name: file.path.slice(prefix.length), find: async () => file });
  } else {
    for (const name of (await listOnDisk(folder)).filter(keep))
      entries.push({ path: join(folder, name), name, find: () => findOnDisk(join(folder, name)) });
  }
  return entries.sort((a, b) => byName(a.name, b.name));
}
