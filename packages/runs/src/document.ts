// A document is what a command returns, and what result.json holds: one of four kinds of result.
import { checkStored, type Format, formatSchema, parseStored } from '@forestep/core';
import { type ExperimentResult, experimentResultSchema } from '@forestep/simulation';
import { type Result, resultSchema } from '@forestep/stepwise';
import { foldProblems, type StudyResult, studyResultSchema } from '@forestep/study';
import { describeKey } from '@forestep/table';
import * as z from 'zod';
import { keySchema } from './batch.js';

/** One group of rows, and what was selected for it. */
export interface GroupResult {
  /** The group's cell in each column of `by`. */
  key: Record<string, string>;
  /** The group's own selection. It is absent if there is an `error`. */
  result?: Result;
  /** Why the group has no result. */
  error?: string;
  /** True if the group's run broke. It is absent if the group's data were merely unfit. */
  failed?: boolean;
}

/** The result of a selection with `by`. */
export interface GroupedResult {
  /** Tells this result from the other kinds. */
  kind?: 'groups';
  /** The version of this layout. */
  format: Format;
  /** The groups, in order of their keys. */
  groups: GroupResult[];
  /** Problems with the data as a whole. Each group's result has its own as well. */
  warnings: string[];
}

const groupResultSchema = z.object({
  key: keySchema,
  result: resultSchema.optional(),
  error: z.string().optional(),
  failed: z.boolean().optional(),
}) satisfies z.ZodType<GroupResult>;

const groupedResultSchema = z.object({
  format: formatSchema,
  groups: z.array(z.unknown()),
  warnings: z.array(z.string()),
});

/** A result as it may be stored. Format 1 does not record its `kind`. */
export type StoredDocument = Result | GroupedResult | StudyResult | ExperimentResult;

/** Any result. Its `kind` says which it is. */
export type Document =
  | (Result & Tagged<'selection'>)
  | (GroupedResult & Tagged<'groups'>)
  | (StudyResult & Tagged<'study'>)
  | (ExperimentResult & Tagged<'experiment'>);

/** A result that a function returns always has its `kind`. */
interface Tagged<Kind> {
  /** Tells this result from the other kinds. */
  kind: Kind;
}

const SCHEMAS = {
  selection: resultSchema,
  study: studyResultSchema,
  experiment: experimentResultSchema,
};

/** Tells a stored result's kind by a field that only that kind has. */
function recognize(json: unknown): Document['kind'] {
  const has = (field: string): boolean => typeof json === 'object' && json !== null && field in json;
  if (has('summary')) return 'study';
  if (has('cells')) return 'experiment';
  return has('groups') ? 'groups' : 'selection';
}

/** Gives a result its `kind`. In format 1, JSON passes over that field, so that it stays what it always was. */
export function withKind(stored: StoredDocument): Document {
  const kind = recognize(stored);
  return Object.defineProperty({ kind, ...stored }, 'kind', { value: kind, enumerable: stored.format > 1 }) as Document;
}

/** `what` starts any message, as in "The result run/result.json". */
export function parseDocument(json: string, what: string): Document {
  return checkDocument(parseStored(z.unknown(), json, what), what);
}

/** Checks a result that is parsed already. */
export function checkDocument(value: unknown, what: string): Document {
  const kind = recognize(value);
  if (kind !== 'groups') return withKind(checkStored(SCHEMAS[kind], value, what));
  const outline = checkStored(groupedResultSchema, value, what);
  // The schema's copy of each group is dropped at once. Keeping those would double the memory of 20,000 groups.
  for (const [index, group] of outline.groups.entries()) checkStored(groupResultSchema, group, what, ['groups', index]);
  return withKind(outline as GroupedResult);
}

/** Says whether a run broke. Data that were unfit to run do not count. */
export function hasFailures(document: Document): boolean {
  if (document.kind === 'study') return document.groups.some(({ folds }) => folds.some(({ failed }) => failed));
  if (document.kind === 'experiment') return document.trials.some(({ error }) => error);
  return document.kind === 'groups' && document.groups.some(({ failed }) => failed);
}

/** Lists the warnings of a result, and of each of its groups. */
export function listWarnings(document: Document): string[] {
  if (document.kind !== 'groups') return document.warnings;
  return [
    ...document.warnings,
    ...document.groups.flatMap(
      ({ key, result }) => result?.warnings.map((warning) => `${describeKey(key)}: ${warning}`) ?? [],
    ),
  ];
}

/** Lists why groups or folds have no result. */
export function listProblems(document: Document): string[] {
  if (document.kind === 'study') return foldProblems(document);
  if (document.kind !== 'groups') return [];
  return document.groups.flatMap(({ key, error }) => (error ? `${describeKey(key)}: ${error}` : []));
}
