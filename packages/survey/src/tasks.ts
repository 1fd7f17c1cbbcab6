// The tasks of a survey, and what it adds to those of the selection that meet a slab.
import { boundsSchema, hashSchema, settingsSchema, taskFields } from '@forestep/stepwise';
import { listSent, stretchSchema } from '@forestep/table';
import * as z from 'zod';
import { rulesSchema, surveySchema } from './survey.js';

const onStretch = {
  ...taskFields,
  rules: rulesSchema,
  stretch: stretchSchema,
  /** About how many cells it reads. */
  cells: z.number(),
};

/** Counts the rows of a stretch, and checks their weights and `bounds`. */
const countTaskSchema = z.object({ ...onStretch, kind: z.literal('count'), bounds: boundsSchema.optional() });

/** Writes some columns in a `share` of the rows of the stretch that has the number `slab`. */
const sampleTaskSchema = z.object({
  ...onStretch,
  kind: z.literal('sample'),
  names: z.array(z.string()),
  slab: z.number(),
  share: z.number(),
  seed: z.number(),
});

/** Joins the pieces of the sample, writes its columns, and gives the spec. */
const planTaskSchema = z.object({
  ...taskFields,
  kind: z.literal('plan'),
  survey: surveySchema.omit({ stretches: true }),
  settings: settingsSchema,
  /** The rows of the table that have a response. */
  used: z.number(),
  cells: z.number(),
});

export const SURVEY_TASKS = [countTaskSchema, sampleTaskSchema, planTaskSchema] as const;

export type SurveyTask = z.output<(typeof SURVEY_TASKS)[number]>;
export type CountTask = z.output<typeof countTaskSchema>;
export type SampleTask = z.output<typeof sampleTaskSchema>;
export type PlanTask = z.output<typeof planTaskSchema>;

/** How a column of the frame follows from the table's, in any rows. */
export const meaningSchema = z.discriminatedUnion('is', [
  z.object({ is: z.literal('column'), name: z.string(), levels: z.array(z.string()) }),
  z.object({ is: z.literal('response') }),
  /** What keeps rows together in a block. */
  z.object({ is: z.literal('units'), name: z.string() }),
  /** With blocks, a fold is dealt to each stretch of their units, and these are the last unit of each. */
  z.object({ is: z.literal('folds'), blocks: z.object({ name: z.string(), ends: z.array(z.number()) }).optional() }),
]);

export type Meaning = z.output<typeof meaningSchema>;

/** The `stretch` of a task that meets a slab. */
export const slabReadingSchema = z.object({
  rules: rulesSchema,
  stretch: stretchSchema,
  meanings: z.record(hashSchema, meaningSchema),
});

export type SlabReading = z.output<typeof slabReadingSchema>;

/** Lists the hashes of the bytes that were sent in place of a stretch's files. */
export function listSentBytes(stretch: z.output<typeof stretchSchema>): string[] {
  return stretch.flatMap(listSent).map(([, hash]) => hash);
}
