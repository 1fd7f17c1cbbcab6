// An --out folder belongs to one batch. run.json says which.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { checkStored, InputError, jsonChunks } from '@forestep/core';
import {
  type Batch,
  batchSchema,
  describeDifference,
  isOfEarlierDefault,
  isSuperseded,
  REFIT_NOTICE,
  toStoredBatch,
} from '@forestep/runs';
import { makeFolder, removeDrafts, renameFile, unwritable, writeAtomically } from './files.js';
import { lockFolder } from './lock.js';
import { readJson } from './reading.js';

interface Listener {
  onNotice?: (message: string, kind: 'info') => void;
}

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

/** Keeps what a superseded method stored under other names, such as journal.format-2.log, where nothing reads it. */
function setAside(folder: string, { format }: Batch): void {
  const aside = (name: string): string => join(folder, name.replace('.', `.format-${format}.`));
  for (const name of [FILES.result, FILES.model, FILES.journal])
    if (existsSync(join(folder, name))) renameFile(join(folder, name), aside(name));
  // The batch stays until it is replaced, so that after a crash the folder is still known to be its own.
  writeAtomically(aside(FILES.batch), readFileSync(join(folder, FILES.batch)));
}

/** Makes a folder this batch's, or refuses it untouched. The caller holds its lock. */
export function adoptFolder(folder: string, batch: Batch, { onNotice }: Listener = {}): void {
  const stored = storedBatch(folder);
  const stranger = Object.values(FILES).find((name) => existsSync(join(folder, name)));
  const difference = stored ? describeDifference(stored, batch) : stranger && `a ${stranger} of an unknown run`;
  if (difference)
    throw new InputError(`--out: ${folder} holds ${difference}. Choose another folder, or delete this one.`);
  const isUpgrade =
    stored && isOfEarlierDefault(stored) && (stored.work !== batch.work || stored.kernel !== batch.kernel);
  if (isUpgrade && isSuperseded(stored)) {
    setAside(folder, stored);
    onNotice?.(
      `${REFIT_NOTICE} What it stored stays in ${folder}, with "format-${stored.format}" in the names.`,
      'info',
    );
  }
  if (!stored || isUpgrade) writeAtomically(join(folder, FILES.batch), jsonChunks(toStoredBatch(batch)));
}

/** Locks the folder and adopts it. Returns the release of the lock. */
export function claimFolder(folder: string, batch: Batch, listener?: Listener): () => void {
  let release: (() => void) | undefined;
  try {
    makeFolder(folder);
    release = lockFolder(folder);
    adoptFolder(folder, batch, listener);
    removeDrafts(folder);
    return release;
  } catch (error) {
    release?.();
    throw unwritable(folder, error);
  }
}
