// The stored layout of a result. `result.ts` says what each field means.
import { formatSchema } from '@forestep/core';
import * as z from 'zod';
import { diagnosticsSchema, variableViewSchema } from './diagnostics.js';
import type { Result } from './result.js';
import { settingsSchema } from './settings.js';
import { aboutSchema, namedVariableSchema } from './spec.js';

/** Risks by candidate. Unlike z.record, it keeps a column named __proto__. */
const risksSchema = z.custom<Record<string, number>>(
  (value) => typeof value === 'object' && value !== null && Object.values(value).every(Number.isFinite),
);

const stepSchema = z.object({
  winner: z.string(),
  pair: z.array(z.string()).optional(),
  accepted: z.boolean(),
  keptForSkill: z.boolean().optional(),
  risks: risksSchema,
  short: z.array(z.string()).optional(),
  rows: z.number().optional(),
  modelRisk: z.number().optional(),
  modelRiskBefore: z.number().optional(),
  binomial: z.object({ wins: z.number(), pairs: z.number(), p: z.number() }),
  shadow: z.object({ p: z.number(), risks: z.array(z.number()) }).optional(),
});

export const selectionSchema = z.object({
  selected: z.array(z.string()),
  baselineRisk: z.number(),
  startRisk: z.number().optional(),
  risk: z.number(),
  stop: z.object({ reason: z.enum(['within', 'binomial', 'shadow', 'size', 'budget', 'max-steps', 'exhausted']) }),
  steps: z.array(stepSchema),
});

export const tuningSchema = z.object({
  nodeSize: z.number(),
  directWeight: z.number(),
  stretch: z.number(),
  scale: z.enum(['root', 'log']).optional(),
  learners: z.record(z.string(), z.number()).optional(),
  lowest: z.number().optional(),
  highest: z.number().optional(),
  grid: z.object({ anchor: z.number(), step: z.number() }).optional(),
});

export const finalForestSchema = z.object({
  trees: z.number(),
  nodeSize: z.number(),
  risk: z.number(),
  tuning: tuningSchema.optional(),
  variables: z.array(namedVariableSchema.extend(variableViewSchema.shape)),
});

const stabilitySchema = z.object({
  repeats: z.number(),
  frequencies: z.array(z.object({ name: z.string(), share: z.number() })),
  standIns: z.array(z.object({ name: z.string(), by: z.string(), times: z.number() })),
});

const frontierPointSchema = z.object({
  variables: z.array(z.string()),
  risk: z.number(),
  error: z.number(),
  luck: z.number(),
  noise: z.number(),
  finalRisk: z.number().optional(),
  cost: z.number().optional(),
});

export const worthSchema = z.object({
  variable: z.string(),
  loss: z.number(),
  error: z.number(),
  standIns: z.array(z.string()),
  standInLosses: z.array(z.number()),
});

export const resultSchema = z.object({
  format: formatSchema,
  ...selectionSchema.shape,
  keptForSkill: z.array(z.string()).optional(),
  fullRisk: z.number().optional(),
  frontier: z.array(frontierPointSchema).optional(),
  worth: z.array(worthSchema).optional(),
  cost: z.number().optional(),
  ...aboutSchema.shape,
  searchRows: z.number().optional(),
  reviewRows: z.number().optional(),
  sweptRows: z.number().optional(),
  lateEntries: z
    .array(z.object({ variable: z.string(), by: z.enum(['review', 'sweep']), rows: z.number(), gain: z.number() }))
    .optional(),
  forestRows: z.number().optional(),
  blockLength: z.number().optional(),
  stability: stabilitySchema.optional(),
  forest: finalForestSchema,
  settings: settingsSchema,
  version: z.string(),
  kernel: z.number(),
  diagnostics: diagnosticsSchema,
}) satisfies z.ZodType<Result>;
