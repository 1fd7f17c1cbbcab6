// A model is a header that describes each group, and each group's encoded trees. `model-file.ts` stores it.

import { extent, formatSchema, VERSION } from '@forestep/core';
import { boundsSchema, finalForestSchema, labelsSchema, resultSchema } from '@forestep/stepwise';
import { surveyedSchema } from '@forestep/survey';
import * as z from 'zod';
import { type Batch, type Ending, keySchema, learnedSchema, storedBatchSchema } from './batch.js';
import { type Forest, listForests } from './forests.js';

export const modelGroupSchema = z.object({
  key: keySchema,
  learned: learnedSchema.optional(),
  variables: finalForestSchema.shape.variables,
  risk: z.number().optional(),
  climate: z.array(z.number()).optional(),
  bytes: z.number().int().positive(),
});

export const headerSchema = z.object({
  format: formatSchema,
  version: z.string(),
  target: z.string(),
  labels: labelsSchema.optional(),
  minus: z.string().optional(),
  minusIsVariable: z.boolean().optional(),
  bounds: boundsSchema.optional(),
  inputs: storedBatchSchema.shape.inputs,
  /** The settings of the run that made the model. The first release stored none, and no `risk` or `climate` either. */
  settings: storedBatchSchema.shape.settings.optional(),
  period: storedBatchSchema.shape.period,
  groups: z.array(modelGroupSchema).min(1),
});

export type ModelGroup = z.output<typeof modelGroupSchema>;

/** The final forests of a selection, and what is needed to use them on new rows. */
export interface Model {
  /** Describes the model. Its layout may grow, so pass the model on whole. */
  header: z.output<typeof headerSchema>;
  /** Each group's encoded trees. Those of a model with many groups are read from its file when they are asked for. */
  forests: Uint8Array[];
}

/** Passing through JSON and the schema makes the bytes the same, whether the batch was planned here or fetched. */
function normalize<Schema extends z.ZodType>(schema: Schema, value: z.input<Schema>): z.output<Schema> {
  return schema.parse(JSON.parse(JSON.stringify(value)));
}

const endingSchema = resultSchema.extend({ surveyed: surveyedSchema.optional() });

/** Returns undefined if no run of the batch produced a model, as in a study. */
export function assembleModel(batch: Batch, endings: Ending[]): Model | undefined {
  const groups: ModelGroup[] = [];
  const forests: Forest[] = [];
  const ends: number[] = [];
  let response: Pick<Model['header'], 'target' | 'labels' | 'minus' | 'minusIsVariable' | 'bounds'> | undefined;
  for (const [run, ending] of endings.entries()) {
    if (!('result' in ending && ending.forest)) continue;
    const { target, labels, minus, minusIsVariable, bounds, forest, surveyed } = endingSchema.parse(ending.result);
    const { key, learned, climate } = { ...batch.runs[run], ...surveyed };
    ends.push(...(surveyed?.period ?? []));
    const { variables, risk } = forest;
    response ??= { target, labels, minus, minusIsVariable, bounds };
    groups.push(normalize(modelGroupSchema, { key, learned, variables, risk, climate, bytes: ending.forest.length }));
    forests.push(ending.forest);
  }
  if (!response) return undefined;
  const { min, max, count } = extent(ends);
  const { format, inputs, settings, period = count > 0 ? [min, max] : undefined } = batch;
  const shared = normalize(headerSchema.omit({ groups: true }), {
    format,
    version: VERSION,
    ...response,
    inputs,
    settings,
    period,
  });
  return { header: { ...shared, groups }, forests: listForests(forests) };
}
