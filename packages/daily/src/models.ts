// Opening and saving models.
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { errorMessage, InputError, unreadable } from '@forestep/core';
import { FILES, openSource, writeAtomically } from '@forestep/local';
import { openForecaster } from '@forestep/model';
import { forestAt, type Model, modelChunks, openModel } from '@forestep/runs';
import { LRUCache } from 'lru-cache';
import * as z from 'zod';

/** An `--out` folder, a model file, or the `model` of a result. */
export type ModelSource = string | Model;

/** Returns the path of a file, or of the named file in an `--out` folder. */
export function findStored(path: string, name: string): string {
  try {
    return statSync(path).isDirectory() ? join(path, name) : path;
  } catch (error) {
    throw unreadable(path, error);
  }
}

/**
 * Opens the model in an `out` folder or a model file. Opening it once saves time over many forecasts. A group is read
 * when a row needs it, and the model stays the same if its file is deleted or replaced by `saveModel`.
 */
export async function loadModel(source: ModelSource): Promise<Model> {
  if (typeof source === 'string') {
    const path = findStored(source, FILES.model);
    try {
      return openModel(openSource(path), path);
    } catch (error) {
      throw unreadable(path, error);
    }
  }
  if (!source?.header) throw new InputError('The model must be a path, or the "model" of a result.');
  return source;
}

/** Writes a model file, which the command, Python and R can all use. */
export function saveModel(model: Model, path: string): void {
  writeAtomically(path, modelChunks(model));
}

type OpenGroup = ReturnType<typeof openForecaster>;

/**
 * The encoded bytes of the groups that stay open. More saves a service with many models from decoding, and costs about
 * five times as much memory.
 */
const MOST_DECODED = 48e6;

const decoded = new LRUCache<symbol, OpenGroup>({ maxSize: MOST_DECODED });

/** A forest itself would be a key that keeps its whole model in memory. */
const tokens = new WeakMap<object, symbol>();

function explainDamage<Value>(decode: () => Value): Value {
  try {
    return decode();
  } catch (error) {
    const cause =
      error instanceof z.ZodError ? `its field ${error.issues[0].path.join('.')} is wrong` : errorMessage(error);
    throw new InputError(`The model is damaged: ${cause}`);
  }
}

function decodeGroup(bytes: Uint8Array): OpenGroup {
  const opened = explainDamage(() => openForecaster(bytes));
  const { seen, fillsGaps, fitted, experience } = opened;
  return {
    seen,
    fillsGaps,
    fitted,
    experience,
    get forecaster(): OpenGroup['forecaster'] {
      return explainDamage(() => opened.forecaster);
    },
  };
}

/** Decodes a group's model, unless that was done lately. */
export function openGroup({ forests }: Model, group: number): OpenGroup {
  const forest = forestAt(forests, group);
  const token = tokens.get(forest) ?? Symbol();
  tokens.set(forest, token);
  const known = decoded.get(token);
  if (known) return known;
  const opened = decodeGroup(forests[group]);
  decoded.set(token, opened, { size: Math.min(MOST_DECODED, forest.length) });
  return opened;
}
