// Among many small runs, most columns belong to one run alone. These are the fields of one hash of that run, so that one
// command writes them, one reads them, and they go when the run is done.
import { sum } from '@forestep/core';
import { columnsOfRun, type Plan } from '@forestep/runs';
import type { Allocate } from './chunks.js';
import { fetchColumn, openColumn } from './columns.js';
import { narrow } from './narrowing.js';
import { CHUNK_BYTES } from './scripts/prelude.js';
import { makeRunId, runPipeline, type Store } from './store.js';

/** More cells in one command would block the server for longer. */
const MOST_CELLS = 5e5;
const RUNS_AT_ONCE = 200;

/** The hashes of each run's own columns, by its index. */
export type OwnColumns = Map<number, string[]>;

/** A sole run has none, since the next submission of its table can then share them. */
export function findOwnColumns({ specs, columns }: Plan): OwnColumns {
  const needs = specs.map((spec) => (spec ? columnsOfRun(spec) : []));
  const users = new Map<string, number>();
  for (const hash of needs.flat()) users.set(hash, (users.get(hash) ?? 0) + 1);
  const own: OwnColumns = new Map();
  for (const [index, needed] of specs.length > 1 ? needs.entries() : []) {
    const hashes = needed.filter((hash) => users.get(hash) === 1 && columns.has(hash));
    const cells = sum(hashes.map((hash) => (columns.get(hash) as Float64Array).length));
    if (cells > 0 && cells <= MOST_CELLS) own.set(index, hashes);
  }
  return own;
}

function keyOf(store: Store, run: string): string {
  return store.key('run', run, 'columns');
}

async function listLacking(store: Store, runs: [string, string[]][]): Promise<[string, string[]][]> {
  const pipeline = store.redis.pipeline();
  for (const [run] of runs) pipeline.hget(store.key('run', run), 'state').hlen(keyOf(store, run));
  const replies = await runPipeline(pipeline);
  return runs.filter(([, hashes], at) => replies[2 * at] !== 'done' && Number(replies[2 * at + 1]) < hashes.length);
}

/** Uploads the columns of each unfinished run that does not have them all. It ends early if the batch is gone. */
export async function uploadOwnColumns(
  store: Store,
  batch: string,
  { own, columns, signal }: Pick<Plan, 'columns'> & { own: OwnColumns; signal?: AbortSignal },
): Promise<void> {
  let [writes, runs, bytes]: [Promise<unknown>[], string[], number] = [[], [], 0];
  async function flush(): Promise<boolean> {
    const [isThere] = await Promise.all([store.script('noteUpload', [batch, ...runs]), ...writes]);
    [writes, runs, bytes] = [[], [], 0];
    signal?.throwIfAborted();
    return isThere === 1;
  }
  const all = [...own].map(([index, hashes]): [string, string[]] => [makeRunId(batch, index), hashes]);
  for (let first = 0; first < all.length; first += RUNS_AT_ONCE) {
    for (const [run, hashes] of await listLacking(store, all.slice(first, first + RUNS_AT_ONCE))) {
      const contents = hashes.map((hash) => narrow(columns.get(hash) as Float64Array));
      const fields = contents.flatMap(({ buffer, byteOffset, length }, at) => [
        hashes[at],
        Buffer.from(buffer, byteOffset, length),
      ]);
      writes.push(store.redis.hset(keyOf(store, run), ...fields));
      runs.push(run);
      bytes += sum(contents.map(({ length }) => length));
      if (bytes >= CHUNK_BYTES && !(await flush())) return;
    }
    if (!(await flush())) return;
  }
}

/**
 * Returns what fetches a run's columns, whether they are its own or shared, as `fetchColumn` does. Those that are asked
 * for in one tick cost one command.
 */
export function openColumns(
  store: Store,
  run: string,
): (hash: string, allocate: Allocate) => Promise<Uint8Array | undefined> {
  const key = keyOf(store, run);
  let asked: { hashes: string[]; found: Promise<(Buffer | null)[]> } | undefined;
  return async (hash, allocate) => {
    asked ??= {
      hashes: [],
      found: Promise.resolve().then(() => {
        const hashes = asked?.hashes ?? [];
        asked = undefined;
        return store.redis.hmgetBuffer(key, ...hashes);
      }),
    };
    const place = asked.hashes.push(hash) - 1;
    const stored = (await asked.found)[place];
    if (!stored) return fetchColumn(store, hash, allocate);
    const bytes = openColumn(new Uint8Array(stored), hash, allocate);
    if (!bytes) await store.redis.hdel(key, hash);
    return bytes;
  };
}
