// Puts the endings of a batch's runs together into what the user asked for.

import { formatSchema } from '@forestep/core';
import { type Result, resultSchema } from '@forestep/stepwise';
import {
  assembleExperiment,
  assembleStudy,
  type ExperimentResult,
  experimentResultSchema,
  experimentTables,
  foldProblems,
  foldResultSchema,
  type StudyResult,
  studyResultSchema,
  studyTables,
  trialResultSchema,
} from '@forestep/study';
import { type CsvTable, describeKey } from '@forestep/table';
import * as z from 'zod';
import { type Batch, type Ending, keySchema, RunError } from './batch.js';
import { poolingAdvice } from './pooling.js';

const groupedResultSchema = z.object({
  format: formatSchema,
  groups: z.array(
    z.object({
      key: keySchema,
      result: resultSchema.optional(),
      error: z.string().optional(),
      /** Set where a run broke, as opposed to a group whose data were not fit to run. */
      failed: z.boolean().optional(),
    }),
  ),
  warnings: z.array(z.string()),
});

export type GroupedResult = z.output<typeof groupedResultSchema>;
export type Document = Result | GroupedResult | StudyResult | ExperimentResult;

/** Tells the kinds of result apart by a field that only one has. */
export function documentSchemaFor(json: unknown): z.ZodType<Document> {
  const has = (field: string): boolean => typeof json === 'object' && json !== null && field in json;
  if (has('summary')) return studyResultSchema;
  if (has('cells')) return experimentResultSchema;
  return has('groups') ? groupedResultSchema : resultSchema;
}

export function soleResult([ending]: Ending[]): unknown {
  if ('error' in ending) throw new RunError(ending.error);
  return ending.result;
}

/** Each member with its run's result, or with why there is none. */
function endedMembers<Schema extends z.ZodType>(
  batch: Batch,
  endings: Ending[],
  schema: Schema,
): (Pick<Batch['members'][number], 'key' | 'fold' | 'error'> & { result?: z.output<Schema>; failed?: boolean })[] {
  const ended = batch.members.map(({ key, fold, error }, member) => {
    const ending = endings[member];
    if ('result' in ending) return { key, fold, result: schema.parse(ending.result) };
    return error === undefined ? { key, fold, error: ending.error, failed: true } : { key, fold, error };
  });
  if (ended.some((member) => 'result' in member)) return ended;
  throw new RunError(ended.find((member) => 'failed' in member)?.error);
}

function assembled(batch: Batch, endings: Ending[]): { document: Document; tables?: Record<string, CsvTable> } {
  const { format, settings, dataHash, warnings } = batch;
  if (batch.kind === 'groups') {
    const groups = endedMembers(batch, endings, resultSchema);
    const selections = groups.map(({ result }) => result?.selected);
    return { document: { format, groups, warnings: [...warnings, ...poolingAdvice(batch, selections, 'groups')] } };
  }
  if (batch.kind === 'study') {
    const folds = endedMembers(batch, endings, foldResultSchema);
    const selections = folds.map(({ result }) => result?.methods.selected?.variables);
    const advice = poolingAdvice(batch, selections, "groups' folds");
    const document = assembleStudy(folds, { format, settings, dataHash, warnings: [...warnings, ...advice] });
    return { document, tables: studyTables(document, folds, batch.inputs.timesAreDates ?? false) };
  }
  if (batch.kind === 'experiment') {
    const trials = endedMembers(batch, endings, trialResultSchema).map(({ key, result, error }) => ({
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

/** The result, and any tidy tables by their file names. */
export function assemble(batch: Batch, endings: Ending[]): { document: Document; tables: Record<string, CsvTable> } {
  const { document, tables = {} } = assembled(batch, endings);
  // Through JSON, so that a result is the same value whether it comes from a thread, a file or Redis.
  return { document: JSON.parse(JSON.stringify(document)), tables };
}

/** Whether a run broke. Data that were not fit to run do not count. */
export function hasFailures(document: Document): boolean {
  if ('summary' in document) return document.groups.some(({ folds }) => folds.some(({ failed }) => failed));
  if ('cells' in document) return document.trials.some(({ error }) => error);
  return 'groups' in document && document.groups.some(({ failed }) => failed);
}

/** The warnings of a result, and of each of its groups. */
export function warningsOf(document: Document): string[] {
  if (!('groups' in document) || 'summary' in document) return document.warnings;
  return [
    ...document.warnings,
    ...document.groups.flatMap(
      ({ key, result }) => result?.warnings.map((warning) => `${describeKey(key)}: ${warning}`) ?? [],
    ),
  ];
}

/** Why groups or folds have no result. */
export function problemsOf(document: Document): string[] {
  if ('summary' in document) return foldProblems(document);
  return 'groups' in document
    ? document.groups.flatMap(({ key, error }) => (error ? `${describeKey(key)}: ${error}` : []))
    : [];
}
