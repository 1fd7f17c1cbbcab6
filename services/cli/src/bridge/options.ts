// This module turns data and options as Python and R write them into those of the library, whose schemas then judge
// them.
import { InputError, quote, suggestion } from '@forestep/core';
import type { Data, Model } from '@forestep/library';
import { unpackModel } from '@forestep/runs';
import { type TypedColumn, TypedColumns } from '@forestep/table';
import type * as z from 'zod';

/** A request's data are paths, or a data frame's columns. */
export type SentData = string | string[] | { columns: TypedColumn[] };

export function toSnakeCase(name: string): string {
  return name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
}

function isFrame(sent: unknown): sent is { columns: TypedColumn[] } {
  return Array.isArray((sent as { columns?: { values?: unknown }[] } | null)?.columns);
}

export function receiveData(sent: SentData): Data {
  // The reader takes typed columns, although the library's public type leaves them out.
  return isFrame(sent) ? (new TypedColumns(sent.columns) as unknown as Data) : sent;
}

export function receiveModel(sent: string | Uint8Array): string | Model {
  return typeof sent === 'string' ? sent : unpackModel(sent, 'in memory');
}

/** Lists what a value may stand for: itself, or what a command line would have made of it. */
function listReadings(value: unknown): unknown[] {
  const join = (item: unknown): string => [item].flat().join();
  if (value instanceof Uint8Array) return [receiveModel(value)];
  if (isFrame(value)) return [receiveData(value)];
  if (Array.isArray(value)) return [value, value.map(join), join(value)];
  if (typeof value !== 'object') return typeof value === 'number' ? [value, String(value)] : [value];
  return [Object.entries(value as object).map(([name, item]) => `${name}=${join(item)}`)];
}

export function receiveOptions(sent: Record<string, unknown>, { shape }: z.ZodObject): Record<string, unknown> {
  const names = new Map(Object.keys(shape).map((name) => [toSnakeCase(name), name]));
  const options = Object.entries(sent).flatMap(([given, value]) => {
    const name = names.get(given);
    if (!name) throw new InputError(`There is no option ${quote(given)}.${suggestion(given, [...names.keys()])}`);
    if (value === null) return [];
    const readings = listReadings(value);
    return [[name, readings.find((reading) => shape[name].safeParse(reading).success) ?? readings[0]]];
  });
  return Object.fromEntries(options);
}
