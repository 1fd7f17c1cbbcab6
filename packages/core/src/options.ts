// An option is declared once, as a zod schema. The library's types, the flags, the help and the reference follow.
import * as z from 'zod';
import { InputError, quote, suggestion } from './errors.js';

/**
 * The function `option` records this about an option. `value` stands for the flag's argument: N, X or SECONDS for a
 * number, [N] for one that may be left out, nothing for a switch.
 */
export interface OptionInfo {
  description: string;
  value?: string;
}

export function option<Schema extends z.ZodType>(
  schema: Schema,
  value: string | undefined,
  description: string,
): Schema {
  return schema.meta({ value, description });
}

export function toFlag(name: string): string {
  return `--${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

/** Returns a flag with its value, as a shell takes it. */
export function writeFlag(flag: string, value: string): string {
  return `${flag} ${/^\w[\w=:,.+-]*$/.test(value) ? value : `'${value.replaceAll("'", "'\\''")}'`}`;
}

export function wholeNumber(least: number, most: number): z.ZodNumber {
  const error = `must be a whole number from ${least} to ${most}`;
  return z.number({ error }).int({ error }).min(least, { error }).max(most, { error });
}

export function fraction(): z.ZodNumber {
  const error = 'must be a number above 0 and below 1';
  return z.number({ error }).gt(0, { error }).lt(1, { error });
}

export function oneOf<const Values extends readonly [string, ...string[]]>(
  ...values: Values
): z.ZodEnum<{ [Value in Values[number]]: Value }> {
  return z.enum(values, { error: `must be one of ${values.join(', ')}` });
}

export function text(): z.ZodString {
  const error = 'must be text that is not empty';
  return z.string({ error }).min(1, { error });
}

export function toggle(description: string): z.ZodDefault<z.ZodBoolean> {
  return option(z.boolean({ error: 'must be true or false' }).default(false), undefined, description);
}

/** Accepts one text or several. The reader of the option splits them at commas, since a column's name may hold one. */
export function texts(): z.ZodType<string[], string | readonly string[]> {
  return z
    .union([text(), z.array(text()).readonly()], { error: 'must be a name or a list of names' })
    .transform((value) => (typeof value === 'string' ? [value] : [...value]));
}

export function splitAtCommas(items: readonly string[]): string[] {
  return items.flatMap((item) => item.split(',').map((part) => part.trim())).filter(Boolean);
}

type Numbers = number | string | readonly (number | string)[];

/** Accepts a number, a list of them, or text with commas. */
export function numbers(error = 'must be a number or a list of numbers'): z.ZodType<number[], Numbers> {
  const item = z.union([z.number(), z.string()]);
  return z
    .union([item, z.array(item).readonly()], { error })
    .transform((value) => splitAtCommas([value].flat().map(String)).map(Number))
    .refine((list) => list.length > 0 && list.every(Number.isFinite), { error });
}

export function evenLevels(count: number): number[] {
  return Array.from({ length: count }, (_, index) => (index + 1) / (count + 1));
}

/** Accepts a count of evenly spaced quantile levels, or the levels themselves. They come out rising. */
export function quantileLevels(most: number): z.ZodType<number[], Numbers> {
  const error = `must be a count from 1 to ${most}, or levels above 0 and below 1`;
  return numbers(error)
    .transform((list) => {
      const isCount = list.length === 1 && Number.isInteger(list[0]) && list[0] >= 1 && list[0] <= most;
      return isCount ? evenLevels(list[0]) : [...new Set(list)].sort((a, b) => a - b);
    })
    .refine((levels) => levels.length <= most && levels.every((level) => level > 0 && level < 1), { error });
}

export function parseOptions<Schema extends z.ZodObject>(schema: Schema, given: unknown): z.output<Schema> {
  const options = (given ?? {}) as Record<string, unknown>;
  if (typeof options !== 'object') throw new InputError('The options must be an object.');
  const known = Object.keys(schema.shape);
  const unknown = Object.keys(options).find((name) => !known.includes(name) && options[name] !== undefined);
  if (unknown) throw new InputError(`There is no option ${quote(unknown)}.${suggestion(unknown, known)}`);

  // Compiling a parser costs more than parsing one set of options.
  const parsed = schema.safeParse(options, { jitless: true });
  if (parsed.success) return parsed.data;
  const [{ path, message }] = parsed.error.issues;
  const name = String(path[0]);
  if (options[name] === undefined) throw new InputError(`${toFlag(name)} is required.`);
  throw new InputError(`${toFlag(name)} ${message}, not ${quote(String(options[name]))}.`);
}
