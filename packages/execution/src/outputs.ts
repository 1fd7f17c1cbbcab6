import { join } from 'node:path';
import { jsonChunks } from '@forestep/core';
import { loadModel, saveModel } from '@forestep/daily/models';
import { adoptFolder, claimFolder, FILES, Harvest, writeAtomically } from '@forestep/local';
import { removeFile } from '@forestep/local/files';
import {
  assemble,
  assembleModel,
  type Batch,
  type Document,
  type Ending,
  type GroupedResult,
  hasFailures,
  type Model,
} from '@forestep/runs';
import type { Result } from '@forestep/stepwise';
import { type CsvTable, csvChunks } from '@forestep/table';
import type { Listeners } from './listeners.js';
import { renderReport } from './stored.js';

/** A selection with its model. */
export interface FittedResult extends Result {
  /** Tells this result from a grouped one. */
  kind: 'selection';
  /** What `predict`, `score` and `saveModel` take. JSON and comparisons pass over it. */
  readonly model: Model;
}

/** Each group's selection, with one model for them all. */
export interface FittedGroups extends GroupedResult {
  /** Tells this result from one without groups. */
  kind: 'groups';
  /** What `predict`, `score` and `saveModel` take. JSON and comparisons pass over it. */
  readonly model: Model;
}

/** Any result. A selection also has its `model`. */
export type Finished = Document & {
  /** What `predict`, `score` and `saveModel` take. A study has none. */
  readonly model?: Model;
};

const tidyTables = new WeakMap<Document, Record<string, CsvTable>>();

/** Returns a result's tidy tables, by their file names. */
export function findTables(document: Document): Record<string, CsvTable> | undefined {
  return tidyTables.get(document);
}

/** Gives a result its model and its tables. */
export function attach(document: Document, model: Model | undefined, tables: Record<string, CsvTable>): Finished {
  tidyTables.set(document, tables);
  return Object.defineProperty(document, 'model', { value: model });
}

/** Writes the files that show a result: its tables and its report. */
export async function writeViews(
  out: string,
  document: Document,
  batch: Batch,
  isWanted = (_: string): boolean => true,
): Promise<void> {
  for (const [name, { header, rows }] of Object.entries(findTables(document) ?? {}))
    if (isWanted(name)) writeAtomically(join(out, name), csvChunks(header, rows));
  if (isWanted(FILES.report)) writeAtomically(join(out, FILES.report), await renderReport(document, batch));
}

export interface Finishing extends Pick<Listeners, 'onNotice'> {
  out?: string;
  /** Makes the whole model from the groups that were fitted. */
  complete?: (fitted: Model) => Model;
}

async function finish(batch: Batch, endings: Ending[], { out, complete }: Finishing): Promise<Finished> {
  const { document, tables } = assemble(batch, endings);
  const fitted = assembleModel(batch, endings);
  const model = fitted && (complete?.(fitted) ?? fitted);
  if (out === undefined) return attach(document, model, tables);
  if (model) saveModel(model, join(out, FILES.model));
  // The groups' models are read from the harvest, which is about to go.
  const finished = attach(document, batch.kind === 'groups' ? await loadModel(out) : model, tables);
  await writeViews(out, finished, batch);
  // The result comes last: where it exists, so does the rest.
  writeAtomically(join(out, FILES.result), jsonChunks(document));
  return finished;
}

/**
 * Claims the folder, has `run` fill a harvest, and makes the result and its files. `run` returns the batch that it ran,
 * if that is not the one that it began with.
 */
export async function produce(
  batch: Batch,
  finishing: Finishing,
  run: (harvest: Harvest) => Promise<Batch | undefined>,
): Promise<Finished> {
  const { out } = finishing;
  const release = out === undefined ? undefined : claimFolder(out, batch, finishing);
  let harvest: Harvest | undefined;
  try {
    harvest = new Harvest(batch, out);
    const ran = await run(harvest);
    if (ran && out !== undefined) adoptFolder(out, ran);
    const finished = await finish(ran ?? batch, harvest.endings, finishing);
    harvest.close();
    // Where a run broke, the next attempt still needs the models of the others.
    if (out !== undefined && !hasFailures(finished)) removeFile(join(out, FILES.harvest));
    return finished;
  } finally {
    harvest?.close();
    release?.();
  }
}
