// Lists a folder of Parquet files. A subfolder such as station=A gives its files a column.
import { readdir } from 'node:fs/promises';
import { join, sep } from 'node:path';
import { byName } from '@forestep/core';

export interface Part {
  path: string;
  keys: [name: string, cell: string | null][];
}

function readKey(folder: string): Part['keys'] {
  const [, name, cell] = /^([^=]+)=(.*)$/.exec(folder) ?? [];
  if (name === undefined) return [];
  const decode = (text: string): string =>
    text.replace(/(%[0-9a-f]{2})+/gi, (bytes) => Buffer.from(bytes.replaceAll('%', ''), 'hex').toString());
  return [[decode(name), cell === '__HIVE_DEFAULT_PARTITION__' ? null : decode(cell)]];
}

/** Anything but a folder with Parquet files is its own only part. Writers start their own files with a dot or an underscore. */
export async function listParts(path: string): Promise<Part[]> {
  const all = path === '-' ? [] : await readdir(path, { recursive: true }).catch(() => []);
  const parts = all
    .filter((file) => /\.(parquet|parq|pq)$/i.test(file) && !file.split(sep).some((name) => /^[._][^=]*$/.test(name)))
    .sort(byName)
    .map((file) => ({ path: join(path, file), keys: file.split(sep).slice(0, -1).flatMap(readKey) }));
  return parts.length > 0 ? parts : [{ path, keys: [] }];
}
