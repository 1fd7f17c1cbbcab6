import { join } from 'node:path';
import { FILES, writeAtomically } from '@forestep/local';
import {
  assemble,
  assembleModel,
  type Batch,
  type Document,
  type Ending,
  type GroupedResult,
  type Model,
  packModel,
} from '@forestep/runs';
import type { Result } from '@forestep/stepwise';
import { type CsvTable, csvChunks } from '@forestep/table';
import { renderReport } from './report.js';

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

/** Returns the tables that `finish` made for a result, by their file names. */
export function findTables(document: Document): Record<string, CsvTable> | undefined {
  return tidyTables.get(document);
}

export async function finish(batch: Batch, endings: Ending[], out: string | undefined): Promise<Finished> {
  const { document, tables } = assemble(batch, endings);
  const model = assembleModel(batch, endings);
  if (out !== undefined) {
    if (model) writeAtomically(join(out, FILES.model), packModel(model));
    for (const [name, { header, rows }] of Object.entries(tables))
      writeAtomically(join(out, name), csvChunks(header, rows));
    writeAtomically(join(out, FILES.report), await renderReport(document, batch));
    // The result comes last: where it exists, so does the rest.
    writeAtomically(join(out, FILES.result), `${JSON.stringify(document, null, 2)}\n`);
  }
  tidyTables.set(document, tables);
  return Object.defineProperty(document, 'model', { value: model });
}
