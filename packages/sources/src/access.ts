// Whoever can write to Redis can name any path in a task, so a worker reads only where its operator has allowed it to.
import { realpath } from 'node:fs/promises';
import { isAbsolute, relative, resolve, sep } from 'node:path';
import { isInStore, parseLocation, writeLocation } from './locations.js';
import { Unreachable } from './stored-file.js';

/** The folders and prefixes under which files may be read. A command reads whatever its user can. */
export type Access = 'all' | readonly string[];

/** Returns the places as a worker keeps them, and refuses a malformed one. They need not exist yet. */
export function listAllowed(places: readonly string[]): string[] {
  return places.map((place) => (isInStore(place) ? writeLocation(parseLocation(place)) : resolve(place)));
}

function isUnder(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way.split(sep)[0] !== '..' && !isAbsolute(way);
}

/** A store or a proxy may take dots in a key as steps out of the prefix. */
function isUnderPrefix(place: string, url: string): boolean {
  const [allowed, { bucket, key }] = [parseLocation(place), parseLocation(url)];
  const climbs = key.split(/[/\\]/).includes('..');
  return bucket === allowed.bucket && !climbs && `${key}/`.startsWith(allowed.key.replace(/[^/]$/, '$&/'));
}

function refuse(path: string): Unreachable {
  return new Unreachable(`${path} is not under a folder or bucket that this worker's --allow-read names.`);
}

/** Returns the path to open, without links. Of a path outside the allowed places it does not even tell whether it exists. */
export async function checkAccess(path: string, access: Access): Promise<string> {
  if (access === 'all') return path;
  if (isInStore(path)) {
    if (access.some((place) => isInStore(place) && isUnderPrefix(place, path))) return path;
    throw refuse(path);
  }
  const named = access.filter((place) => !isInStore(place));
  const real = await Promise.all(named.map((folder) => realpath(folder).catch(() => folder)));
  if (![...named, ...real].some((folder) => isUnder(folder, path))) throw refuse(path);
  const target = await realpath(path);
  if (!real.some((folder) => isUnder(folder, target))) throw refuse(path);
  return target;
}
