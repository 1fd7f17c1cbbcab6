import { formatSchema } from '@forestep/core';
import * as z from 'zod';
import { diagnosticsSchema, variableViewSchema } from './diagnostics.js';
import { settingsSchema } from './settings.js';
import { aboutSchema, namedVariableSchema } from './spec.js';

/** Risks by candidate. Unlike z.record, this keeps a column named __proto__. */
const risksSchema = z.custom<Record<string, number>>(
  (value) => typeof value === 'object' && value !== null && Object.values(value).every(Number.isFinite),
);

const stepSchema = z.object({
  winner: z.string(),
  /** Set in a step that tried pairs; `winner` then joins the two names with a plus. */
  pair: z.array(z.string()).optional(),
  /** Whether the winner entered the model. */
  accepted: z.boolean(),
  /** Set where it entered although the tests rejected it, since the remaining candidates together lower the risk. */
  keptForSkill: z.boolean().optional(),
  /** Of each candidate's fit. Under the default preset these are quick forests, which only rank the candidates. */
  risks: risksSchema,
  /** The candidates that dropped out after a short forest. Their risks are a little too high. */
  short: z.array(z.string()).optional(),
  /** The risk of the whole model once the winner has entered. Absent where honest forests do all the work. */
  modelRisk: z.number().optional(),
  /** It has no pairs, and a p of 1, where the shadows had already ended the selection. */
  binomial: z.object({ wins: z.number(), pairs: z.number(), p: z.number() }),
  shadow: z.object({ p: z.number(), risks: z.array(z.number()) }).optional(),
});

const selectionSchema = z.object({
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

/** What the model chose for itself, out of bag, and what it found out about the response. */
export const tuningSchema = z.object({
  /** Of the forest of residuals. */
  nodeSize: z.number(),
  /** The weight of the forest of responses. The rest goes to the centre with its forest of residuals. */
  directWeight: z.number(),
  /** The factor on each quantile's distance from the median. */
  stretch: z.number(),
  /** Where the responses pile up at an end. No quantile passes it. */
  lowest: z.number().optional(),
  highest: z.number().optional(),
  /** Set where every response, and so every quantile, is `anchor` plus a multiple of `step`. */
  grid: z.object({ anchor: z.number(), step: z.number() }).optional(),
});

export const finalForestSchema = z.object({
  trees: z.number(),
  nodeSize: z.number(),
  risk: z.number(),
  /** Absent for an honest forest. */
  tuning: tuningSchema.optional(),
  /** In the forest's own order. */
  variables: z.array(namedVariableSchema.extend(variableViewSchema.shape)),
});

const stabilitySchema = z.object({
  repeats: z.number(),
  /** The share of halves on which a variable was chosen, highest first. */
  frequencies: z.array(z.object({ name: z.string(), share: z.number() })),
  /** `by` was chosen `times` where `name` was not, and seldom beside it. */
  standIns: z.array(z.object({ name: z.string(), by: z.string(), times: z.number() })),
});

export const resultSchema = z.object({
  format: formatSchema,
  ...selectionSchema.shape,
  /** Those of `selected` that did not pass the tests. Absent where honest forests do all the work, as is `fullRisk`. */
  keptForSkill: z.array(z.string()).optional(),
  /** The risk of the model on all candidates. What selecting cost is how far `risk` lies above it. */
  fullRisk: z.number().optional(),
  ...aboutSchema.shape,
  /** Consecutive times in a block, with `--time`. */
  blockLength: z.number().optional(),
  stability: stabilitySchema.optional(),
  forest: finalForestSchema,
  settings: settingsSchema,
  version: z.string(),
  kernel: z.number(),
  diagnostics: diagnosticsSchema,
});

export type Step = z.output<typeof stepSchema>;
export type Selection = z.output<typeof selectionSchema>;
export type Result = z.output<typeof resultSchema>;
export type Stability = z.output<typeof stabilitySchema>;
