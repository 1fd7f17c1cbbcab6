// An --out folder belongs to one batch. run.json says which.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { checkStored, InputError, jsonChunks } from '@forestep/core';
import { type Batch, batchSchema, describeDifference, toStoredBatch } from '@forestep/runs';
import { makeFolder, removeDrafts, unwritable, writeAtomically } from './files.js';
import { lockFolder } from './lock.js';
import { readJson } from './reading.js';

export const FILES = {
  batch: 'run.json',
  journal: 'journal.log',
  harvest: 'groups.part',
  result: 'result.json',
  model: 'model.forestep',
  report: 'report.html',
} as const;

export function storedBatch(folder: string): Batch | undefined {
  const path = join(folder, FILES.batch);
  return existsSync(path)
    ? checkStored(batchSchema, readJson(path, `The file ${path}`), `The file ${path}`)
    : undefined;
}

function adopt(folder: string, batch: Batch): void {
  const stored = storedBatch(folder);
  const stranger = Object.values(FILES).find((name) => existsSync(join(folder, name)));
  const difference = stored ? describeDifference(stored, batch) : stranger && `a ${stranger} of an unknown run`;
  if (difference)
    throw new InputError(`--out: ${folder} holds ${difference}. Choose another folder, or delete this one.`);
  if (!stored) writeAtomically(join(folder, FILES.batch), jsonChunks(toStoredBatch(batch)));
}

/** Makes the folder this batch's, or refuses it untouched. Returns the release of its lock. */
export function claimFolder(folder: string, batch: Batch): () => void {
  let release: (() => void) | undefined;
  try {
    makeFolder(folder);
    release = lockFolder(folder);
    adopt(folder, batch);
    removeDrafts(folder);
    return release;
  } catch (error) {
    release?.();
    throw unwritable(folder, error);
  }
}
