import { formatSchema } from '@forestep/core';
import { calibrationSchema, diagnosticsSchema, effectSchema } from '@forestep/stepwise';
import * as z from 'zod';

const keySchema = z.record(z.string(), z.string());

const scoresSchema = z.object({
  crps: z.number(),
  /** The mean `--loss`, where that is not the CRPS. */
  loss: z.number().optional(),
  /** 1 − CRPS / that of `none`, if that method ran. */
  skill: z.number().optional(),
  /** The mean number over folds. */
  variables: z.number(),
  /** Of the central 50%, 80% and 90% intervals. */
  intervals: z.array(z.object({ level: z.number(), coverage: z.number(), width: z.number() })),
});

/** The mean CRPS of `method` less that of `against`, with a 95% interval. */
const differenceSchema = z.object({
  method: z.string(),
  against: z.string(),
  mean: z.number(),
  low: z.number(),
  high: z.number(),
});

const foldSchema = z.object({
  fold: z.string().optional(),
  error: z.string().optional(),
  /** Set where a run broke, as opposed to data that were not fit to run. */
  failed: z.boolean().optional(),
  rows: z.number().optional(),
  crps: z.record(z.string(), z.number()).optional(),
  /** What each method used. */
  variables: z.record(z.string(), z.array(z.string())).optional(),
});

export const studyResultSchema = z.object({
  format: formatSchema,
  /** By method, over all held-out rows that every method forecast. */
  summary: z.record(z.string(), scoresSchema),
  rows: z.number(),
  candidates: z.array(z.string()),
  differences: z.array(differenceSchema),
  calibration: z.record(z.string(), calibrationSchema),
  /** The share of all folds in which a method used a variable. */
  frequencies: z.array(z.object({ method: z.string(), variable: z.string(), share: z.number() })),
  groups: z.array(
    z.object({
      key: keySchema,
      rows: z.number(),
      summary: z.record(z.string(), scoresSchema),
      differences: z.array(differenceSchema),
      folds: z.array(foldSchema),
      /** From the last fold that selected a variable. */
      effects: z.record(z.string(), effectSchema),
      errors: diagnosticsSchema.shape.errors,
    }),
  ),
  warnings: z.array(z.string()),
  settings: z.record(z.string(), z.unknown()),
  dataHash: z.string(),
  version: z.string(),
});

export type StudyResult = z.output<typeof studyResultSchema>;
export type Scores = z.output<typeof scoresSchema>;
export type Difference = z.output<typeof differenceSchema>;
