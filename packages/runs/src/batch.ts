// A batch is what one command asks for: a single run, or one for each group, fold or simulated table.

import { formatSchema } from '@forestep/core';
import { componentsSchema, recipeSchema } from '@forestep/features';
import { describeKey, readingSchema } from '@forestep/table';
import * as z from 'zod';
import type { Forest } from './forests.js';

export const keySchema = z.record(z.string(), z.string());

/** A group's principal components, by field. */
export const learnedSchema = z.record(z.string(), componentsSchema);

export const storedBatchSchema = z.object({
  format: formatSchema,
  kernel: z.number(),
  kind: z.enum(['selection', 'groups', 'risk', 'study', 'experiment']),
  /** What messages and reports call the work, and the command that repeats it. */
  title: z.string(),
  command: z.string(),
  dataHash: z.string(),
  /** A hash of all that the runs compute and the model stores. The first release did not record it. */
  work: z.string().optional(),
  /** Where the table is read in place, a hash of the way by which the workers reach its files. */
  reach: z.string().optional(),
  /** A hash of the model that the runs update. Only the command has that model, and can finish the work. */
  updates: z.string().optional(),
  /** Set where a superseded method began the batch in Redis. It had finished `kept` of the runs. */
  refitted: z.object({ kept: z.number() }).optional(),
  settings: z.record(z.string(), z.unknown()),
  /** How the data were read. `predict` has to do the same. */
  inputs: z.object({
    by: z.array(z.string()),
    missing: z.array(z.string()).optional(),
    spread: z.array(z.string()).optional(),
    features: recipeSchema.optional(),
    /** The pattern that named each ensemble's members. */
    memberPatterns: z.record(z.string(), z.string()).optional(),
    reading: readingSchema.optional(),
    timesAreDates: z.boolean().optional(),
  }),
  /** The first and last date in training, in milliseconds. */
  period: z.tuple([z.number(), z.number()]).optional(),
  /** Warnings about the data as a whole. */
  warnings: z.array(z.string()),
  /** What to say if nothing is selected. */
  advice: z.string().optional(),
  /** An entry for each run, with an error if its data were unfit. */
  members: z.array(
    z.object({
      key: keySchema,
      fold: z.string().optional(),
      learned: learnedSchema.optional(),
      /** The target's quantiles in training. */
      climate: z.array(z.number()).optional(),
      error: z.string().optional(),
    }),
  ),
});

/** The stored layout calls a batch's runs its members. */
export const batchSchema = storedBatchSchema.transform(({ members, ...batch }) => ({ ...batch, runs: members }));

export type Batch = z.output<typeof batchSchema>;

export function toStoredBatch({ runs, ...batch }: Batch): z.output<typeof storedBatchSchema> {
  return { ...batch, members: runs };
}

/** A run ends with a result, or with the reason why it has none. */
export type Ending = { result: unknown; forest?: Forest } | { error: string };

/** A run could not finish, for a reason that is not the user's input. */
export class RunError extends Error {
  /** Tells this error from others. */
  override readonly name = 'RunError';
}

export function labelRun({ key, fold }: Pick<Batch['runs'][number], 'key' | 'fold'>): string {
  return describeKey(fold === undefined ? key : { ...key, fold });
}

/** Says whether each run of a batch ends with a model. */
export function hasModels({ kind }: { kind: string }): boolean {
  return kind === 'selection' || kind === 'groups';
}
