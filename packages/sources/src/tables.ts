// Some folders are tables of their own kind, in which not every Parquet file holds current rows.
import { resolve } from 'node:path';
import { counted, distinct, InputError } from '@forestep/core';
import { type Entry, listEntries } from './entries.js';
import { readRange } from './files.js';
import { isInStore } from './locations.js';

const MOST_FILES = 200_000;
const DELTA_LOG = /^(|.*\/)_delta_log\/(.+)$/;

/** Each kind that is not read, by a file that only its tables have. The first part of the path is the table's. */
const UNREAD: [RegExp, string][] = [
  [/^(|.*\/)metadata\/[^/]*\.metadata\.json(\.gz)?$/, 'an Iceberg'],
  [/^(|.*\/)\.hoodie\//, 'a Hudi'],
  [/^(|.*\/)manifest\/manifest-list-/, 'a Paimon'],
  [/^(|.*\/)ducklake-[\da-f-]{36}(-delete)?\.parquet$/, 'a DuckLake'],
];

function marksTable(name: string): boolean {
  return DELTA_LOG.test(name) || UNREAD.some(([pattern]) => pattern.test(name));
}

/**
 * A folder such as year=2020, or Iceberg's data, may be a part of a table that begins above it. Returns where that begins,
 * and the way from there to the folder.
 */
export async function findTop(folder: string, signal?: AbortSignal): Promise<{ top: string; way: string }> {
  const whole = `${(isInStore(folder) ? folder : resolve(folder).replaceAll('\\', '/')).replace(/\/+$/, '')}/`;
  const [, top, way] = /^((?:s3a?:\/\/[^/]*)?.*?\/)((?:data\/)?(?:[^/=]+=[^/]*\/)*)$/is.exec(whole) ?? [];
  for (const marker of way ? ['_delta_log', 'metadata', '.hoodie'] : []) {
    // A key may be allowed to list the folder, and nothing above it.
    const marks = await listEntries(top + marker, (name) => marksTable(`${marker}/${name}`), signal).catch(() => []);
    if (marks.length > 0) return { top, way };
  }
  return { top: folder, way: '' };
}

export interface Current extends Entry {
  /** Set for the files of a Delta table, whose log names their partitions. */
  keys?: [name: string, cell: string | null][];
}

type IsWanted = (name: string) => boolean;

/** `start` leads from the folder that was listed to the table. */
async function listDelta(
  { table, start }: { table: string; start: string },
  entries: Map<string, Entry>,
  isWanted: IsWanted,
  signal?: AbortSignal,
): Promise<Current[]> {
  const logStart = `${start}_delta_log/`;
  function find(name: string): Entry {
    const entry = entries.get(start + name);
    if (entry) return entry;
    throw new InputError(`The Delta Lake table ${table} lacks ${name}, which its log names. Copy the whole table.`);
  }
  async function fetch(name: string): Promise<ArrayBuffer> {
    const file = await find(`_delta_log/${name}`).find();
    return file ? readRange(file, 0, file.size, { access: 'all', signal }) : new ArrayBuffer(0);
  }
  const names = [...entries.keys()].flatMap((name) => (name.startsWith(logStart) ? name.slice(logStart.length) : []));
  const files = await (await import('./delta.js')).listVersion({ table, names, fetch });
  return files.flatMap(({ name, keys }) => (isWanted(start + name) ? { ...find(name), keys } : []));
}

/** Returns the wanted entries of a folder, but of a Delta table only the current ones. Other such tables are refused. */
export async function listCurrent(folder: string, isWanted: IsWanted, signal?: AbortSignal): Promise<Current[]> {
  const wanted = new Set<string>();
  function keep(name: string): boolean {
    if (!isWanted(name)) return marksTable(name);
    if (wanted.add(name).size <= MOST_FILES) return true;
    throw new InputError(`${folder} has more than the limit of ${counted(MOST_FILES, 'file')}. Merge small ones.`);
  }
  const entries = await listEntries(folder, keep, signal);
  const listTables = (pattern: RegExp): { table: string; start: string }[] =>
    distinct(entries.flatMap(({ name }) => pattern.exec(name)?.[1] ?? []))
      .filter((start) => start === '' || entries.some(({ name }) => wanted.has(name) && name.startsWith(start)))
      .map((start) => ({ start, table: `${folder.replace(/\/+$/, '')}/${start}`.slice(0, -1) }));
  const deltas = listTables(DELTA_LOG);
  const isInDelta = (name: string): boolean => deltas.some(({ start }) => name.startsWith(start));
  for (const [pattern, kind] of UNREAD) {
    // A Delta table may describe itself for the readers of other kinds too.
    const found = listTables(pattern).find(({ start }) => !isInDelta(start));
    if (found)
      throw new InputError(
        `${found.table} is ${kind} table, which forestep does not read, since its files may hold deleted rows. Export it as plain Parquet.`,
      );
  }
  const byName = new Map(entries.map((entry) => [entry.name, entry]));
  const current = await Promise.all(deltas.map((delta) => listDelta(delta, byName, isWanted, signal)));
  return [...entries.filter(({ name }) => wanted.has(name) && !isInDelta(name)), ...current.flat()];
}
