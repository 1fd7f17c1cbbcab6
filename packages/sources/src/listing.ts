// Lists the files that a path stands for: itself, a folder's Parquet files, or the matches of a pattern. A subfolder such
// as station=A gives its files a column.
import { existsSync } from 'node:fs';
import { basename, join } from 'node:path';
import { byName, counted, InputError } from '@forestep/core';
import { findOnDisk, listOnDisk } from './disk.js';
import { findFile } from './files.js';
import { isInStore, parseLocation, writeLocation } from './locations.js';
import type { StoredFile } from './stored-file.js';

export interface Part {
  /** The path as messages give it. */
  path: string;
  /** The path below the folder that was named, which is the same wherever that lies. */
  name: string;
  keys: [name: string, cell: string | null][];
  /** Set for a regular file or an object. */
  file?: StoredFile;
}

const MOST_FILES = 200_000;
const PARQUET = /\.(parquet|parq|pq)$/i;
const WILDCARD = /[*?[{]/;

function readKey(folder: string): Part['keys'] {
  const [, name, cell] = /^([^=]+)=(.*)$/.exec(folder) ?? [];
  if (name === undefined) return [];
  const decode = (text: string): string =>
    text.replace(/(%[0-9a-f]{2})+/gi, (bytes) => Buffer.from(bytes.replaceAll('%', ''), 'hex').toString());
  return [[decode(name), cell === '__HIVE_DEFAULT_PARTITION__' ? null : decode(cell)]];
}

/** Writers start their own files with a dot or an underscore. */
function isHidden(name: string): boolean {
  return name.split('/').some((step) => /^[._][^=]*$/.test(step));
}

async function listUnder(folder: string, matches: (name: string) => boolean, signal?: AbortSignal): Promise<Part[]> {
  const parts: Part[] = [];
  const isWanted = (name: string): boolean => matches(name) && !isHidden(name);
  function add(path: string, name: string, file: StoredFile | undefined): void {
    if (parts.push({ path, name, file, keys: name.split('/').slice(0, -1).flatMap(readKey) }) <= MOST_FILES) return;
    throw new InputError(`${folder} has more than the limit of ${counted(MOST_FILES, 'file')}. Merge small ones.`);
  }
  if (isInStore(folder)) {
    const prefix = writeLocation(parseLocation(folder)).replace(/[^/]$/, '$&/');
    for await (const file of (await import('./s3.js')).listInStore(prefix, signal)) {
      const name = file.path.slice(prefix.length);
      if (!file.path.endsWith('/') && isWanted(name)) add(file.path, name, file);
    }
  } else {
    for (const name of (await listOnDisk(folder)).filter(isWanted)) {
      const path = join(folder, name);
      const file = await findOnDisk(path);
      // A folder may have the ending of its files. A link that leads nowhere must not pass unnoticed.
      if (file || !existsSync(path)) add(path, name, file);
    }
  }
  return parts.sort((a, b) => byName(a.name, b.name));
}

/** A pattern that matches a folder takes the Parquet files in it. */
async function listMatches(pattern: string, signal?: AbortSignal): Promise<Part[]> {
  const steps = pattern.replace(/\/+$/, '').split('/');
  const fixed = steps.findIndex((step) => WILDCARD.test(step));
  const { default: picomatch } = await import('picomatch');
  const [own, within] = ['', '/**'].map((end) => picomatch(steps.slice(fixed).join('/') + end, { noextglob: true }));
  const folder = fixed === 0 ? '.' : `${steps.slice(0, fixed).join('/')}/`;
  const parts = await listUnder(folder, (name) => own(name) || (within(name) && PARQUET.test(name)), signal);
  if (parts.length === 0) throw new InputError(`No file matches ${pattern}.`);
  return parts;
}

/** What exists is taken as it is, whatever its name. Anything that is not found is its own only part, for its reader to explain. */
export async function listParts(path: string, signal?: AbortSignal): Promise<Part[]> {
  const file = path === '-' ? undefined : await findFile(path, signal);
  const itself = [{ path, name: basename(path), keys: [], file }];
  if (file || path === '-') return itself;
  const parts = await listUnder(path, (name) => PARQUET.test(name), signal);
  if (parts.length > 0) return parts;
  if (WILDCARD.test(path) && !existsSync(path)) return listMatches(path, signal);
  if (isInStore(path)) throw new InputError(`${path} is no object, and has no Parquet file under it.`);
  return itself;
}
