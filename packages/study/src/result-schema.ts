// The stored layout of a study's result. `result.ts` says what each field means.
import { formatSchema } from '@forestep/core';
import { calibrationSchema, diagnosticsSchema, effectSchema } from '@forestep/stepwise';
import * as z from 'zod';
import type { StudyResult } from './result.js';

const keySchema = z.record(z.string(), z.string());

const scoresSchema = z.object({
  crps: z.number(),
  loss: z.number().optional(),
  skill: z.number().optional(),
  variables: z.number(),
  intervals: z.array(z.object({ level: z.number(), coverage: z.number(), width: z.number() })),
});

const differenceSchema = z.object({
  method: z.string(),
  against: z.string(),
  mean: z.number(),
  low: z.number(),
  high: z.number(),
});

const sizeSchema = z.object({
  size: z.number(),
  crps: z.number(),
  difference: z.number(),
  low: z.number(),
  high: z.number(),
});

const chosenSchema = z.object({ variable: z.string(), share: z.number(), withStandIns: z.number() });

const foldSchema = z.object({
  fold: z.string().optional(),
  error: z.string().optional(),
  failed: z.boolean().optional(),
  rows: z.number().optional(),
  crps: z.record(z.string(), z.number()).optional(),
  variables: z.record(z.string(), z.array(z.string())).optional(),
});

export const studyResultSchema = z.object({
  format: formatSchema,
  summary: z.record(z.string(), scoresSchema),
  rows: z.number(),
  candidates: z.array(z.string()),
  differences: z.array(differenceSchema),
  calibration: z.record(z.string(), calibrationSchema),
  frequencies: z.array(z.object({ method: z.string(), ...chosenSchema.partial({ withStandIns: true }).shape })),
  sizes: z.array(sizeSchema.extend({ variables: z.array(chosenSchema) })).optional(),
  groups: z.array(
    z.object({
      key: keySchema,
      rows: z.number(),
      summary: z.record(z.string(), scoresSchema),
      differences: z.array(differenceSchema),
      sizes: z.array(sizeSchema).optional(),
      folds: z.array(foldSchema),
      effects: z.record(z.string(), effectSchema),
      errors: diagnosticsSchema.shape.errors,
    }),
  ),
  margins: z
    .array(
      z.object({
        column: z.string(),
        value: z.string(),
        rows: z.number(),
        summary: z.record(z.string(), scoresSchema),
        differences: z.array(differenceSchema),
      }),
    )
    .optional(),
  suspects: z
    .array(
      z.object({
        key: keySchema,
        row: z.number(),
        time: z.string(),
        observed: z.number(),
        reason: z.enum(['stuck', 'off']),
      }),
    )
    .optional(),
  warnings: z.array(z.string()),
  settings: z.record(z.string(), z.unknown()),
  dataHash: z.string(),
  version: z.string(),
}) satisfies z.ZodType<StudyResult>;
