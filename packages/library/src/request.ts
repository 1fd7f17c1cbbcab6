import { parseOptions, toFlag } from '@forestep/core';
import type { Listeners } from '@forestep/execution/listeners';
import { type Data, listPaths, TypedColumns } from '@forestep/table';
import type * as z from 'zod';
import { readConfig } from './config.js';

/** Separates the functions and the signal from the options, and checks the latter. `recalled` options fill in the rest. */
export function parseRequest<Schema extends z.ZodObject>(
  schema: Schema,
  given: Listeners | undefined,
  recalled: Record<string, unknown> = {},
): { options: z.output<Schema>; listeners: Listeners; given: Record<string, unknown> } {
  const { signal, onProgress, onNotice, ...typed } = (given ?? {}) as Listeners & { config?: unknown };
  const stored =
    typeof typed.config === 'string' && 'config' in schema.shape ? readConfig(typed.config, schema.shape) : {};
  const rest = { ...stored, ...Object.fromEntries(Object.entries(typed).filter(([, value]) => value !== undefined)) };
  return {
    options: parseOptions(schema, { ...recalled, ...rest }),
    listeners: { signal, onProgress, onNotice },
    given: rest,
  };
}

/** The options that say where things come from and go, and do not change what is computed. */
const PLACEMENT = ['threads', 'out', 'redis', 'prefix', 'priority', 'shared', 'config'];

function shellWord(word: string): string {
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

/** What has no spelling on a command line gets a word in capitals, which the command refuses. */
function listValues(name: string, value: unknown): string[] {
  if (typeof value === 'function') return ['YOUR_FUNCTION'];
  if (value instanceof TypedColumns) return ['DATA'];
  if (name === 'costs' && typeof value === 'object' && !Array.isArray(value))
    return [
      Object.entries(value as object)
        .map((price) => price.join('='))
        .join(),
    ];
  // The two limits are one value, whereas the items of a list each repeat the flag.
  return name === 'bounds' && Array.isArray(value) ? [value.join()] : [value].flat().map(String);
}

/** Returns the command that gives the same result. It never holds a Redis URL, which may carry a password. */
export function writeCommand(verb: string, data: Data | undefined, given: Record<string, unknown>): string {
  const flags = Object.entries(given)
    .filter(([name, value]) => value !== undefined && value !== false && !PLACEMENT.includes(name))
    .flatMap(([name, value]) =>
      value === true ? toFlag(name) : listValues(name, value).flatMap((item) => [toFlag(name), item]),
    );
  return ['forestep', verb, ...(data === undefined ? [] : (listPaths(data) ?? ['DATA'])), ...flags]
    .map(shellWord)
    .join(' ');
}
