// The endings of a batch's runs are put together into what the user asked for.

import { assembleExperiment, experimentTables, trialResultSchema } from '@forestep/simulation';
import { resultSchema } from '@forestep/stepwise';
import { assembleStudy, foldResultSchema, poolAdapting, studyTables } from '@forestep/study';
import type { CsvTable } from '@forestep/table';
import type * as z from 'zod';
import { adviseIfEmpty } from './advice.js';
import { type Batch, type Ending, RunError } from './batch.js';
import { type Document, type StoredDocument, withKind } from './document.js';
import { poolingAdvice } from './pooling.js';
import { selectionTables } from './selection-tables.js';
import { MOST_UNSHELVED, shelve } from './shelving.js';

export function soleResult([ending]: Ending[]): unknown {
  if ('error' in ending) throw new RunError(ending.error);
  return ending.result;
}

/** A result goes through JSON, so that it is the same value whether it comes from a thread, a file or Redis. */
function throughJson<Value>(value: Value): Value {
  return JSON.parse(JSON.stringify(value));
}

/** Pairs each run with its result, or with the reason why there is none. */
function pairWithEndings<Schema extends z.ZodType>(
  batch: Batch,
  endings: Ending[],
  schema: Schema,
): (Pick<Batch['runs'][number], 'key' | 'fold' | 'error'> & { result?: z.output<Schema>; failed?: boolean })[] {
  const ended = batch.runs.map(({ key, fold, error }, run) => {
    const ending = endings[run];
    const name = fold === undefined ? { key } : { key, fold };
    if ('result' in ending) return { ...name, result: schema.parse(ending.result) };
    return error === undefined ? { ...name, error: ending.error, failed: true } : { ...name, error };
  });
  if (ended.some((run) => 'result' in run)) return ended;
  throw new RunError(ended.find((run) => 'failed' in run)?.error);
}

function assembled(batch: Batch, endings: Ending[]): { document: StoredDocument; tables?: Record<string, CsvTable> } {
  const { format, settings, dataHash, warnings } = batch;
  if (batch.kind === 'groups') {
    // All groups together may be too long for one string.
    const each = resultSchema.transform(throughJson);
    const groups = pairWithEndings(batch, endings, endings.length > MOST_UNSHELVED ? each.transform(shelve) : each);
    const selections = groups.map(({ result }) => (result?.steps.length ? result.selected : undefined));
    return {
      document: {
        format,
        groups,
        warnings: [...warnings, ...poolingAdvice(batch, selections, 'groups'), ...adviseIfEmpty(batch, selections)],
      },
    };
  }
  if (batch.kind === 'study') {
    const folds = poolAdapting(pairWithEndings(batch, endings, foldResultSchema), Number(settings.seed));
    const selections = folds.map(({ result }) => result?.methods.selected?.variables);
    const advice = poolingAdvice(batch, selections, "groups' folds");
    const document = assembleStudy(folds, { format, settings, dataHash, warnings: [...warnings, ...advice] });
    return { document, tables: studyTables(document, folds, batch.inputs.timesAreDates ?? false) };
  }
  if (batch.kind === 'experiment') {
    const trials = pairWithEndings(batch, endings, trialResultSchema).map(({ key, result, error }) => ({
      key,
      error,
      selected: result?.selected,
    }));
    return { document: assembleExperiment(trials, batch) };
  }
  const result = resultSchema.parse(soleResult(endings));
  return {
    document: { ...result, warnings: [...warnings, ...result.warnings, ...adviseIfEmpty(batch, [result.selected])] },
  };
}

/** Returns the tidy tables that follow from a result alone. A study's forecasts do not, and their table is empty. */
export function listTables(document: Document): Record<string, CsvTable> {
  if (document.kind === 'study') return studyTables(document, [], false);
  if (document.kind === 'experiment') return experimentTables(document);
  return selectionTables(document.kind === 'groups' ? document.groups : [{ key: {}, result: document }]);
}

/** Returns the result, and any tidy tables by their file names. */
export function assemble(batch: Batch, endings: Ending[]): { document: Document; tables: Record<string, CsvTable> } {
  const { document: stored, tables } = assembled(batch, endings);
  const document = withKind(batch.kind === 'groups' ? stored : throughJson(stored));
  return { document, tables: tables ?? listTables(document) };
}
