import { join } from 'node:path';
import { FILES, writeAtomically } from '@forestep/local';
import { assemble, type Batch, type Document, type Ending, type Model, modelOf, packModel } from '@forestep/runs';
import { csvChunks } from '@forestep/table';
import { renderReport } from './report.js';

/** A result, with its model as a property that JSON and comparisons pass over. */
export type Finished = Document & { readonly model?: Model };

export async function finish(batch: Batch, endings: Ending[], out: string | undefined): Promise<Finished> {
  const { document, tables } = assemble(batch, endings);
  const model = modelOf(batch, endings);
  if (out !== undefined) {
    if (model) writeAtomically(join(out, FILES.model), packModel(model));
    for (const [name, { header, rows }] of Object.entries(tables))
      writeAtomically(join(out, name), csvChunks(header, rows));
    writeAtomically(join(out, FILES.report), await renderReport(document, batch));
    // The result comes last: where it exists, so does the rest.
    writeAtomically(join(out, FILES.result), `${JSON.stringify(document, null, 2)}\n`);
  }
  return Object.defineProperty(document, 'model', { value: model });
}
