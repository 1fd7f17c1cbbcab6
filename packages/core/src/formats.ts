import * as z from 'zod';
import { InputError } from './errors.js';

/** The version of everything that is stored: results, models, journals and runs in Redis. */
export const FORMAT = 4;

/** The version of the arithmetic, which changes whenever an outcome would. */
export const KERNEL_VERSION = 4;

/** Each format only adds to the one before, so the same schemas read them all. */
export const formatSchema = z.literal([1, 2, 3, FORMAT]);

/** The version of a stored layout. */
export type Format = z.output<typeof formatSchema>;

/** What a later release stored must not be taken for damage, and be made again. */
export class NewerFormat extends InputError {}

/** Returns the text of a JSON file, without a byte-order mark. Windows PowerShell writes UTF-16. */
export function jsonText(bytes: Uint8Array, options?: { fatal: boolean }): string {
  return new TextDecoder(bytes[0] === 0xff ? 'utf-16le' : 'utf-8', options).decode(bytes);
}

/** Parses stored JSON. `what` starts the message, as in "The model run/model.forestep". */
export function parseStored<Schema extends z.ZodType>(schema: Schema, json: string, what: string): z.output<Schema> {
  let value: unknown;
  try {
    value = JSON.parse(json);
  } catch {
    throw new InputError(`${what} is damaged: it is not valid JSON.`);
  }
  return checkStored(schema, value, what);
}

/** Checks a stored value that is parsed already. `within` is its place in a larger one. */
export function checkStored<Schema extends z.ZodType>(
  schema: Schema,
  value: unknown,
  what: string,
  within: PropertyKey[] = [],
): z.output<Schema> {
  const format = (value as { format?: unknown } | null)?.format;
  if (typeof format === 'number' && format > FORMAT)
    throw new NewerFormat(`${what} has format ${format}, and this version reads up to ${FORMAT}. Upgrade forestep.`);
  const parsed = schema.safeParse(value);
  if (parsed.success) return parsed.data;
  const [{ path, message }] = parsed.error.issues;
  throw new InputError(
    `${what} is damaged or is not forestep's: ${[...within, ...path].join('.') || 'content'}: ${message}.`,
  );
}
