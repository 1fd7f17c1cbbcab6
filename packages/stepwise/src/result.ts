import { formatSchema } from '@forestep/core';
import * as z from 'zod';
import { settingsSchema } from './settings.js';
import { aboutSchema } from './spec.js';

/** Risks by candidate. Unlike z.record, this keeps a column named __proto__. */
const risksSchema = z.custom<Record<string, number>>(
  (value) => typeof value === 'object' && value !== null && Object.values(value).every(Number.isFinite),
);

export const stepSchema = z.object({
  winner: z.string(),
  accepted: z.boolean(),
  risks: risksSchema,
  binomial: z.object({ wins: z.number(), pairs: z.number(), p: z.number() }),
  shadow: z.object({ p: z.number(), risks: z.array(z.number()) }).optional(),
});

export const selectionSchema = z.object({
  /** In order of entry, after the `--start` variables. */
  selected: z.array(z.string()),
  /** With no variable. */
  baselineRisk: z.number(),
  /** With the `--start` variables alone. */
  startRisk: z.number().optional(),
  risk: z.number(),
  stop: z.object({ reason: z.enum(['binomial', 'shadow', 'exhausted', 'max-steps']) }),
  /** A rejected last step is included. */
  steps: z.array(stepSchema),
});

export const finalForestSchema = z.object({
  trees: z.number(),
  nodeSize: z.number(),
  risk: z.number(),
  /** In the forest's own order. */
  variables: z.array(z.object({ name: z.string(), levels: z.array(z.string()) })),
});

export const resultSchema = z.object({
  format: formatSchema,
  ...selectionSchema.shape,
  ...aboutSchema.shape,
  /** Consecutive times in a block, with `--time`. */
  blockLength: z.number().optional(),
  forest: finalForestSchema,
  settings: settingsSchema,
  version: z.string(),
  kernel: z.number(),
});

export type Step = z.output<typeof stepSchema>;
export type Selection = z.output<typeof selectionSchema>;
export type Result = z.output<typeof resultSchema>;
