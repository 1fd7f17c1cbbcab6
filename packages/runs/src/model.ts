// A model file is gzip of one line of JSON, followed by the encoded forest of each group in turn.
import { gunzipSync, gzipSync } from 'node:zlib';
import { formatSchema, InputError, parseStored, VERSION } from '@forestep/core';
import { boundsSchema, finalForestSchema, resultSchema } from '@forestep/stepwise';
import * as z from 'zod';
import { type Batch, type Ending, keySchema, learnedSchema, storedBatchSchema } from './batch.js';

const headerSchema = z.object({
  format: formatSchema,
  version: z.string(),
  target: z.string(),
  minus: z.string().optional(),
  minusIsVariable: z.boolean().optional(),
  bounds: boundsSchema.optional(),
  inputs: storedBatchSchema.shape.inputs,
  /**
   * These are the settings of the run that made the model. The first release stored none, and no `risk` or `climate`
   * either.
   */
  settings: storedBatchSchema.shape.settings.optional(),
  groups: z
    .array(
      z.object({
        key: keySchema,
        learned: learnedSchema.optional(),
        variables: finalForestSchema.shape.variables,
        risk: z.number().optional(),
        climate: z.array(z.number()).optional(),
        bytes: z.number().int().positive(),
      }),
    )
    .min(1),
});

/** The final forests of a selection, and what is needed to use them on new rows. */
export interface Model {
  /** Describes the model. Its layout may grow, so pass the model on whole. */
  header: z.output<typeof headerSchema>;
  /** Each group's encoded trees. */
  forests: Uint8Array[];
}

const LARGEST_MODEL = 4e9;

/** Returns undefined if no run of the batch produced a model, as in a study. */
export function assembleModel(batch: Batch, endings: Ending[]): Model | undefined {
  const fitted = endings.flatMap((ending, run) =>
    'result' in ending && ending.forest
      ? [{ ...batch.runs[run], result: resultSchema.parse(ending.result), forest: ending.forest }]
      : [],
  );
  if (fitted.length === 0) return undefined;
  const { target, minus, minusIsVariable, bounds } = fitted[0].result;
  const groups = fitted.map(({ key, learned, climate, result, forest }) => ({
    key,
    learned,
    variables: result.forest.variables,
    risk: result.forest.risk,
    climate,
    bytes: forest.length,
  }));
  const { format, inputs, settings } = batch;
  const header = { format, version: VERSION, target, minus, minusIsVariable, bounds, inputs, settings, groups };
  return {
    // The header goes through JSON and the schema, so that its bytes are the same whether the batch was planned here or
    // fetched.
    header: headerSchema.parse(JSON.parse(JSON.stringify(header))),
    forests: fitted.map(({ forest }) => forest),
  };
}

export function packModel({ header, forests }: Model): Uint8Array {
  return gzipSync(Buffer.concat([Buffer.from(`${JSON.stringify(header)}\n`), ...forests]), { level: 1 });
}

export function unpackModel(packed: Uint8Array, name: string): Model {
  const what = `The model ${name}`;
  let bytes: Buffer;
  try {
    bytes = gunzipSync(packed, { maxOutputLength: Math.min(LARGEST_MODEL, 1e8 + 300 * packed.length) });
  } catch {
    throw new InputError(`${what} is damaged, or is not a model. "forestep select --out DIR" writes one.`);
  }
  let offset = bytes.indexOf('\n') + 1;
  const header = parseStored(headerSchema, bytes.toString('utf8', 0, offset), what);
  const forests = header.groups.map(({ bytes: length }) => {
    offset += length;
    return bytes.subarray(offset - length, offset);
  });
  if (offset !== bytes.length) throw new InputError(`${what} is damaged: its forests do not have the stated size.`);
  return { header, forests };
}
