// Opening and saving models.
import { readFile, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { errorMessage, InputError, unreadable } from '@forestep/core';
import { FILES, writeAtomically } from '@forestep/local';
import { openForecaster } from '@forestep/model';
import { type Model, packModel, unpackModel } from '@forestep/runs';
import { LRUCache } from 'lru-cache';
import * as z from 'zod';

/** An `--out` folder, a model file, or the `model` of a result. */
export type ModelSource = string | Model;

/** Reads a file, or the named file of an `--out` folder. */
export async function readStored(path: string, name: string): Promise<{ file: string; bytes: Uint8Array }> {
  let file = path;
  try {
    if ((await stat(path)).isDirectory()) file = join(path, name);
    return { file, bytes: await readFile(file) };
  } catch (error) {
    throw unreadable(file, error);
  }
}

/** Opens the model in an `out` folder or a model file. Opening it once saves time over many forecasts. */
export async function loadModel(source: ModelSource): Promise<Model> {
  if (typeof source === 'string') {
    const { file, bytes } = await readStored(source, FILES.model);
    return unpackModel(bytes, file);
  }
  if (!source?.header) throw new InputError('The model must be a path, or the "model" of a result.');
  return source;
}

/** Writes a model file, which the command, Python and R can all use. */
export function saveModel(model: Model, path: string): void {
  writeAtomically(path, packModel(model));
}

type OpenGroup = ReturnType<typeof openForecaster>;

/** The bytes of the groups that stay decoded. More saves a service with many models from decoding, and costs memory. */
const MOST_DECODED = 128e6;

const decoded = new LRUCache<object, OpenGroup>({ maxSize: MOST_DECODED });

/** Decodes a group's model, unless that was done lately. */
export function openGroup({ forests }: Model, group: number): OpenGroup {
  const bytes = forests[group];
  const opened = decoded.get(bytes) ?? decodeGroup(bytes);
  decoded.set(bytes, opened, { size: bytes.length });
  return opened;
}

function decodeGroup(bytes: Uint8Array): OpenGroup {
  try {
    return openForecaster(bytes);
  } catch (error) {
    const cause =
      error instanceof z.ZodError ? `its field ${error.issues[0].path.join('.')} is wrong` : errorMessage(error);
    throw new InputError(`The model is damaged: ${cause}`);
  }
}
