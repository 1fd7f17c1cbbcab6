// Turns options as Python and R write them into those of the library, whose schemas then judge them.
import { InputError, quote, suggestion } from '@forestep/core';
import type * as z from 'zod';

export function toSnakeCase(name: string): string {
  return name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
}

/** Lists what a value may stand for: itself, or what a command line would have made of it. */
function listReadings(value: unknown): unknown[] {
  const join = (item: unknown): string => [item].flat().join();
  if (Array.isArray(value)) return [value, value.map(join), join(value)];
  if (typeof value !== 'object') return typeof value === 'number' ? [value, String(value)] : [value];
  return [Object.entries(value as object).map(([name, item]) => `${name}=${join(item)}`)];
}

/** `received` holds the options that were tables or models, which stand as they are. */
export function receiveOptions(
  sent: Record<string, unknown>,
  { shape }: z.ZodObject,
  received = new Map<string, unknown>(),
): Record<string, unknown> {
  const names = new Map(Object.keys(shape).map((name) => [toSnakeCase(name), name]));
  const options = Object.entries(sent).flatMap(([given, value]) => {
    const name = names.get(given);
    if (!name) throw new InputError(`There is no option ${quote(given)}.${suggestion(given, [...names.keys()])}`);
    if (value === null) return [];
    const readings = received.has(given) ? [received.get(given)] : listReadings(value);
    return [[name, readings.find((reading) => shape[name].safeParse(reading).success) ?? readings[0]]];
  });
  return Object.fromEntries(options);
}
