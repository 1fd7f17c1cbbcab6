// Puts the endings of a batch's runs together into what the user asked for.
import { FORMAT, formatSchema } from '@forestep/core';
import { type Result, resultSchema } from '@forestep/stepwise';
import * as z from 'zod';
import { type Batch, type Ending, keySchema, RunError } from './batch.js';

export const groupedResultSchema = z.object({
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
export type Document = Result | GroupedResult;

export function soleResult([ending]: Ending[]): unknown {
  if ('error' in ending) throw new RunError(ending.error);
  return ending.result;
}

/** Through JSON, so that a result is the same value whether it comes from a thread, a file or Redis. */
function parseResult(result: unknown): Result {
  return resultSchema.parse(JSON.parse(JSON.stringify(result)));
}

export function assemble(batch: Batch, endings: Ending[]): Document {
  if (batch.kind !== 'groups') {
    const result = parseResult(soleResult(endings));
    return { ...result, warnings: [...batch.warnings, ...result.warnings] };
  }
  const groups = batch.members.map(({ key, error }, member) => {
    const ending = endings[member];
    if ('result' in ending) return { key, result: parseResult(ending.result) };
    return error === undefined ? { key, error: ending.error, failed: true } : { key, error };
  });
  return { format: FORMAT, groups, warnings: batch.warnings };
}
