// The models that the engine keeps open between calls.
import { createHash } from 'node:crypto';
import { loadModel, type Model } from '@forestep/library';
import { unpackModel } from '@forestep/runs';
import type { Ask } from './tables.js';

/** A path, the bytes of a model file, or the key of such bytes, which the engine asks for if it lacks them. */
export type SentModel = string | Uint8Array | { modelKey: string };

/** More of either saves decoding a model again, and costs several times its packed size in memory. */
const MOST_MODELS = 200;
const MOST_PACKED_BYTES = 64 * 2 ** 20;

/** In order of last use. */
const open = new Map<string, { model: Model; bytes: number }>();

export const hashModel = (packed: Uint8Array): string => createHash('sha256').update(packed).digest('hex');

export function isSentModel(sent: unknown): sent is Exclude<SentModel, string> {
  return sent instanceof Uint8Array || typeof (sent as { modelKey?: unknown } | null)?.modelKey === 'string';
}

function keep(key: string, entry: { model: Model; bytes: number }): Model {
  open.delete(key);
  open.set(key, entry);
  let total = 0;
  for (const { bytes } of open.values()) total += bytes;
  for (const [oldest, { bytes }] of open) {
    if (oldest === key || (open.size <= MOST_MODELS && total <= MOST_PACKED_BYTES)) break;
    open.delete(oldest);
    total -= bytes;
  }
  return entry.model;
}

export async function receiveModel(sent: SentModel, ask: Ask): Promise<Model> {
  if (!isSentModel(sent)) return loadModel(sent);
  const key = sent instanceof Uint8Array ? hashModel(sent) : sent.modelKey;
  const known = open.get(key);
  if (known) return keep(key, known);
  const packed = sent instanceof Uint8Array ? sent : await ask<Uint8Array>({ model: key });
  return keep(key, { model: unpackModel(packed, 'in memory'), bytes: packed.length });
}
