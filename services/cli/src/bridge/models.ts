// The models that the engine keeps open between calls.
import { createHash } from 'node:crypto';
import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { sum } from '@forestep/core';
import { findStored } from '@forestep/daily/models';
import { loadModel, type Model } from '@forestep/library';
import { FILES } from '@forestep/local';
import { unpackModel } from '@forestep/runs';
import { LRUCache } from 'lru-cache';
import type { Ask } from './tables.js';

/** A path, the bytes of a model file, or the key of such bytes, which the engine asks for if it lacks them. */
export type SentModel = string | Uint8Array | { modelKey: string };

/** More of either saves reading a model again, and costs memory. */
const open = new LRUCache<string, Model>({ max: 200, maxSize: 128 * 2 ** 20 });

const bytesHeld = new WeakMap<Model, number>();

/** Counts the bytes that callers sent for the open models. A file's stay on its disk. */
export function countHeldBytes(): number {
  return sum([...open.values()].map((model) => bytesHeld.get(model) ?? 0));
}

export const hashModel = (packed: Uint8Array): string => createHash('sha256').update(packed).digest('hex');

export function isSentModel(sent: unknown): sent is Exclude<SentModel, string> {
  return sent instanceof Uint8Array || typeof (sent as { modelKey?: unknown } | null)?.modelKey === 'string';
}

/** A model that alone is over the limit is kept too, in place of all others. */
function keep(key: string, model: Model, bytes: number): Model {
  open.set(key, model, { size: Math.max(1, Math.min(open.maxSize, bytes)) });
  return model;
}

/** A file is opened again once it has changed. */
async function openFile(path: string): Promise<Model> {
  const found = statSync(findStored(path, FILES.model), { bigint: true, throwIfNoEntry: false });
  if (!found) return loadModel(path);
  const key = [resolve(path), found.ino, found.size, found.mtimeNs, found.ctimeNs].join();
  return open.get(key) ?? keep(key, await loadModel(path), Number(found.size));
}

export async function receiveModel(sent: SentModel, ask: Ask): Promise<Model> {
  if (!isSentModel(sent)) return typeof sent === 'string' ? openFile(sent) : loadModel(sent);
  const key = sent instanceof Uint8Array ? hashModel(sent) : sent.modelKey;
  const known = open.get(key);
  if (known) return known;
  const packed = sent instanceof Uint8Array ? sent : await ask<Uint8Array>({ model: key });
  const model = unpackModel(packed, 'in memory');
  bytesHeld.set(model, packed.length);
  return keep(key, model, packed.length);
}
