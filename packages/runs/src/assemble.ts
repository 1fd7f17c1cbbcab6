// This module puts the endings of a batch's runs together into what the user asked for.

import { resultSchema } from '@forestep/stepwise';
import {
  assembleExperiment,
  assembleStudy,
  experimentTables,
  foldResultSchema,
  studyTables,
  trialResultSchema,
} from '@forestep/study';
import type { CsvTable } from '@forestep/table';
import type * as z from 'zod';
import { type Batch, type Ending, RunError } from './batch.js';
import { type Document, type StoredDocument, withKind } from './document.js';
import { poolingAdvice } from './pooling.js';

export function soleResult([ending]: Ending[]): unknown {
  if ('error' in ending) throw new RunError(ending.error);
  return ending.result;
}

/** Pairs each run with its result, or with the reason why there is none. */
function pairWithEndings<Schema extends z.ZodType>(
  batch: Batch,
  endings: Ending[],
  schema: Schema,
): (Pick<Batch['runs'][number], 'key' | 'fold' | 'error'> & { result?: z.output<Schema>; failed?: boolean })[] {
  const ended = batch.runs.map(({ key, fold, error }, run) => {
    const ending = endings[run];
    if ('result' in ending) return { key, fold, result: schema.parse(ending.result) };
    return error === undefined ? { key, fold, error: ending.error, failed: true } : { key, fold, error };
  });
  if (ended.some((run) => 'result' in run)) return ended;
  throw new RunError(ended.find((run) => 'failed' in run)?.error);
}

function assembled(batch: Batch, endings: Ending[]): { document: StoredDocument; tables?: Record<string, CsvTable> } {
  const { format, settings, dataHash, warnings } = batch;
  if (batch.kind === 'groups') {
    const groups = pairWithEndings(batch, endings, resultSchema);
    const selections = groups.map(({ result }) => (result?.steps.length ? result.selected : undefined));
    return { document: { format, groups, warnings: [...warnings, ...poolingAdvice(batch, selections, 'groups')] } };
  }
  if (batch.kind === 'study') {
    const folds = pairWithEndings(batch, endings, foldResultSchema);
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
    const document = assembleExperiment(trials, batch);
    return { document, tables: experimentTables(document) };
  }
  const result = resultSchema.parse(soleResult(endings));
  return { document: { ...result, warnings: [...warnings, ...result.warnings] } };
}

/** Returns the result, and any tidy tables by their file names. */
export function assemble(batch: Batch, endings: Ending[]): { document: Document; tables: Record<string, CsvTable> } {
  const { document, tables = {} } = assembled(batch, endings);
  // The result goes through JSON, so that it is the same value whether it comes from a thread, a file or Redis.
  return { document: withKind(JSON.parse(JSON.stringify(document))), tables };
}
