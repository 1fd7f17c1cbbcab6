// An --out folder belongs to one batch. run.json says which.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { InputError, listed, parseStored, toFlag } from '@forestep/core';
import { type Batch, batchSchema, isSameWork, toStoredBatch } from '@forestep/runs';
import { makeFolder, removeDrafts, unwritable, writeAtomically } from './files.js';
import { lockFolder } from './lock.js';

export const FILES = {
  batch: 'run.json',
  journal: 'journal.log',
  result: 'result.json',
  model: 'model.forestep',
  report: 'report.html',
} as const;

export function storedBatch(folder: string): Batch | undefined {
  const path = join(folder, FILES.batch);
  return existsSync(path) ? parseStored(batchSchema, readFileSync(path, 'utf8'), `The file ${path}`) : undefined;
}

function describeDifference(stored: Batch, batch: Batch): string | undefined {
  const show = (value: unknown): string => JSON.stringify(value) ?? 'unset';
  const changed = [...new Set([...Object.keys(stored.settings), ...Object.keys(batch.settings)])]
    .filter((name) => show(stored.settings[name]) !== show(batch.settings[name]))
    .map((name) => `${toFlag(name)} was ${show(stored.settings[name])} and is now ${show(batch.settings[name])}`);
  if (changed.length > 0) return `a run with other settings: ${listed(changed, 3)}`;
  if (stored.kind !== batch.kind) return 'another kind of run';
  if (stored.kernel !== batch.kernel)
    return `a run of kernel version ${stored.kernel}, and this one needs version ${batch.kernel}`;
  if (stored.dataHash !== batch.dataHash) return 'a run on other data or other columns';
  return isSameWork(stored, batch) ? undefined : 'a run with other candidates, or on data that were read differently';
}

function adopt(folder: string, batch: Batch): void {
  const stored = storedBatch(folder);
  const stranger = Object.values(FILES).find((name) => existsSync(join(folder, name)));
  const difference = stored ? describeDifference(stored, batch) : stranger && `a ${stranger} of an unknown run`;
  if (difference)
    throw new InputError(`--out: ${folder} holds ${difference}. Choose another folder, or delete this one.`);
  if (!stored) writeAtomically(join(folder, FILES.batch), `${JSON.stringify(toStoredBatch(batch), null, 2)}\n`);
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
