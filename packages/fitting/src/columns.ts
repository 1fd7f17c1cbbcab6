// A thread looks up columns here, and caches the work that it has done on them.
import { unpackValue } from '@forestep/model';
import type { ForestDesign, Frame } from '@forestep/stepwise';
import { LRUCache } from 'lru-cache';

/** Columns by the hash of their content. */
export type Columns = Pick<ReadonlyMap<string, Float64Array>, 'get'>;

/** What a task reads. Its pieces are valid only while it runs. */
export interface Supplies {
  columns: Columns;
  pieces: ReadonlyMap<string, Uint8Array>;
}

/** What a task gives that writes a piece. */
export interface Written {
  outcome: object;
  piece: Uint8Array;
}

export const RANK_CACHE_BYTES = 64e6;

const cache = new LRUCache<string, object>({ maxSize: RANK_CACHE_BYTES });

function bytesIn(value: unknown): number {
  if (typeof value !== 'object' || value === null) return 8;
  if (ArrayBuffer.isView(value)) return value.byteLength;
  if (Array.isArray(value) && typeof value[0] === 'number') return 8 * value.length;
  return Object.values(value).reduce((bytes: number, part) => bytes + bytesIn(part), 0);
}

export function isCached(key: unknown[]): boolean {
  return cache.has(JSON.stringify(key));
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

export function readPieces<Value>(hashes: string[] | undefined, supplies: Supplies): Value[] {
  return (hashes ?? []).map((hash) => unpackValue(pieceBytes(supplies, hash)) as Value);
}

export function pieceBytes({ pieces }: Pick<Supplies, 'pieces'>, hash: string): Uint8Array {
  const piece = pieces.get(hash);
  if (!piece) throw new Error(`Piece ${hash} was not supplied.`);
  return piece;
}

export function columnsOfFrame({ response, blocks, heldOut, weights, bounds, folds, among }: Frame): string[] {
  return [response, blocks?.times, heldOut?.folds, weights, bounds?.offsets, folds, among].filter(
    (hash) => hash !== undefined,
  );
}

export function columnsOfForest({ frame, inputs }: ForestDesign): string[] {
  return [...columnsOfFrame(frame), ...inputs.map(({ column }) => column)];
}
