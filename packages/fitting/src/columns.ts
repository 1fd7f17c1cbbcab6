// A thread looks up columns here, and caches the work that it has done on them.
import type { ForestDesign, Frame } from '@forestep/stepwise';
import { LRUCache } from 'lru-cache';

/** This holds columns by the hash of their content. */
export type Columns = ReadonlyMap<string, Float64Array>;

export const RANK_CACHE_BYTES = 64e6;

const cache = new LRUCache<string, object>({ maxSize: RANK_CACHE_BYTES });

function bytesIn(value: unknown): number {
  if (typeof value !== 'object' || value === null) return 8;
  if (ArrayBuffer.isView(value)) return value.byteLength;
  return Object.values(value).reduce((bytes: number, part) => bytes + bytesIn(part), 0);
}

export function cached<Value extends object>(key: unknown[], make: () => Value): Value {
  const id = JSON.stringify(key);
  const known = cache.get(id);
  if (known) return known as Value;
  const value = make();
  cache.set(id, value, { size: 1000 + bytesIn(value) });
  return value;
}

export function columnValues(columns: Columns, hash: string): Float64Array {
  const column = columns.get(hash);
  if (!column) throw new Error(`Column ${hash} was not supplied.`);
  return column;
}

export function columnsOfFrame({ response, blocks, heldOut, weights, bounds }: Frame): string[] {
  return [response, blocks?.times, heldOut?.folds, weights, bounds?.offsets].filter((hash) => hash !== undefined);
}

export function columnsOfForest({ frame, inputs }: ForestDesign): string[] {
  return [...columnsOfFrame(frame), ...inputs.map(({ column }) => column)];
}
