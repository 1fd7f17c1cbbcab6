// The command of a finished folder gives the stored result, and fits nothing.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { InputError, NewerFormat } from '@forestep/core';
import { loadModel } from '@forestep/daily/models';
import { checkJournal, FILES, storedBatch } from '@forestep/local';
import { removeFile } from '@forestep/local/files';
import {
  type Batch,
  checkModel,
  type Document,
  describeDifference,
  hasFailures,
  hasModels,
  isSuperseded,
  listTables,
} from '@forestep/runs';
import { type CsvTable, cellText, readTable } from '@forestep/table';
import type { Listeners } from './listeners.js';
import { attach, type Finished, writeViews } from './outputs.js';
import { loadResult } from './stored.js';

/** Only this table of a study cannot be made from its result. */
const FORECASTS = 'forecasts.csv';

async function readForecasts(folder: string, by: string[]): Promise<CsvTable> {
  const request = { categories: [...by, 'fold'], missing: ['none'], headerLine: 1 };
  const { columns, rows } = await readTable(join(folder, FORECASTS), request);
  function* listRows(): Generator<(string | number)[]> {
    for (let row = 0; row < rows; row++)
      yield columns.map((column) => (column.type === 'number' ? column.values[row] : cellText(column, row)));
  }
  return { header: columns.map(({ name }) => name), rows: { [Symbol.iterator]: listRows } };
}

async function recallTables(folder: string, document: Document): Promise<Record<string, CsvTable>> {
  if (document.kind !== 'study') return listTables(document);
  const forecasts = await readForecasts(folder, Object.keys(document.groups[0].key));
  return { ...listTables(document), [FORECASTS]: forecasts };
}

/**
 * Returns the folder's result, if it is the whole of this batch's work. Where a run broke, or a file is missing or
 * damaged, there is work left, and so no result.
 */
export async function findFinished(
  folder: string,
  batch: Batch,
  { onNotice }: Listeners,
): Promise<Finished | undefined> {
  const stored = existsSync(join(folder, FILES.result)) ? storedBatch(folder) : undefined;
  if (!stored || describeDifference(stored, batch)) return undefined;
  checkJournal(join(folder, FILES.journal));
  let finished: Finished;
  try {
    const document = await loadResult(folder);
    if (hasFailures(document)) return undefined;
    const model = hasModels(stored) ? await loadModel(folder) : undefined;
    if (model) checkModel(model);
    finished = attach(document, model, await recallTables(folder, document));
  } catch (error) {
    if (error instanceof InputError && !(error instanceof NewerFormat)) return undefined;
    throw error;
  }
  // A command that was killed just after it wrote the result leaves this behind.
  removeFile(join(folder, FILES.harvest));
  await writeViews(folder, finished, stored, (name) => !existsSync(join(folder, name)));
  const afresh = isSuperseded(stored) ? " An earlier release made it; for today's method, choose another folder." : '';
  onNotice?.(`The run in ${folder} is finished, so this is its stored result.${afresh}`, 'info');
  for (const warning of finished.warnings) onNotice?.(warning, 'warning');
  return finished;
}
