// Lists the files that a path stands for: itself, a folder's Parquet files, or the matches of a pattern. A subfolder such
// as station=A gives its files a column.
import { existsSync, statSync } from 'node:fs';
import { basename } from 'node:path';
import { InputError, inBatches } from '@forestep/core';
import { findFile, readRange } from './files.js';
import { isInStore } from './locations.js';
import type { StoredFile } from './stored-file.js';
import { type Current, findTop, listCurrent } from './tables.js';

export interface Part {
  /** The path as messages give it. */
  path: string;
  /** The path below the folder that was named, which is the same wherever that lies. */
  name: string;
  keys: [name: string, cell: string | null][];
  /** Set for a regular file or an object. */
  file?: StoredFile;
}

const PARQUET = /\.(parquet|parq|pq)$/i;
/** Hive and Athena give their files no ending, and Spark gives some a number. */
const UNMARKED = /(^|\/)[^/.]+(\.c\d+)?$/;
/** More hide a store's delay better. */
const FILES_AT_ONCE = 32;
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

/** How a name is wanted: whatever the file holds, only if that is Parquet, or not at all. */
type Want = 'any' | 'parquet' | undefined;

async function beginsAsParquet(file: StoredFile | undefined, signal?: AbortSignal): Promise<boolean> {
  if (!file || file.size < 4) return false;
  return /^PAR[1E]$/.test(Buffer.from(await readRange(file, 0, 4, { access: 'all', signal })).toString('latin1'));
}

async function listUnder(folder: string, want: (name: string) => Want, signal?: AbortSignal): Promise<Part[]> {
  const { top, way } = await findTop(folder, signal);
  const wantOf = (name: string): Want => {
    const own = name.slice(way.length);
    if (!name.startsWith(way) || isHidden(own)) return undefined;
    const wish = want(own);
    return wish !== 'parquet' || UNMARKED.test(own) ? wish : PARQUET.test(own) ? 'any' : undefined;
  };
  const wanted = await listCurrent(top, (name) => wantOf(name) !== undefined, signal);
  async function makePart({ path, name: whole, find, keys: logged }: Current): Promise<Part[]> {
    const [name, file] = [whole.slice(way.length), await find()];
    // A folder may have the ending of its files. A link that leads nowhere must not pass unnoticed.
    const isPart = wantOf(whole) === 'any' || logged ? file || !existsSync(path) : await beginsAsParquet(file, signal);
    const keys = new Map([...name.split('/').slice(0, -1).flatMap(readKey), ...(logged ?? [])]);
    return isPart ? [{ path, name, file, keys: [...keys] }] : [];
  }
  const parts: Part[] = [];
  for (const batch of inBatches(wanted, FILES_AT_ONCE)) parts.push(...(await Promise.all(batch.map(makePart))).flat());
  return parts;
}

/** A pattern that matches a folder takes the Parquet files in it. */
async function listMatches(pattern: string, signal?: AbortSignal): Promise<Part[]> {
  const steps = pattern.replace(/\/+$/, '').split('/');
  const fixed = steps.findIndex((step) => WILDCARD.test(step));
  const { default: picomatch } = await import('picomatch');
  const [own, within] = ['', '/**'].map((end) => picomatch(steps.slice(fixed).join('/') + end, { noextglob: true }));
  const folder = fixed === 0 ? '.' : `${steps.slice(0, fixed).join('/')}/`;
  const parts = await listUnder(folder, (name) => (own(name) ? 'any' : within(name) ? 'parquet' : undefined), signal);
  if (parts.length === 0) throw new InputError(`No file matches ${pattern}.`);
  return parts;
}

/** What exists is taken as it is, whatever its name. Anything that is not found is its own only part, for its reader to explain. */
export async function listParts(path: string, signal?: AbortSignal): Promise<Part[]> {
  const file = path === '-' ? undefined : await findFile(path, signal);
  const itself = [{ path, name: basename(path), keys: [], file }];
  if (file || path === '-') return itself;
  const parts = await listUnder(path, () => 'parquet', signal);
  if (parts.length > 0) return parts;
  if (WILDCARD.test(path) && !existsSync(path)) return listMatches(path, signal);
  if (isInStore(path)) throw new InputError(`${path} is no object, and has no Parquet file under it.`);
  if (!existsSync(path) || !statSync(path).isDirectory()) return itself;
  throw new InputError(
    `${path} is a folder without a Parquet file. Name other files by a pattern, such as '*.csv' in it.`,
  );
}
