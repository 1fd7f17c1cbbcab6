import { flagOf, parseOptions } from '@forestep/core';
import { type Data, pathsOf } from '@forestep/table';
import type * as z from 'zod';
import { readConfig } from './config.js';
import type { Listeners } from './options.js';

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

/** Options that say where things come from and go, and not what it computes. */
const PLACEMENT = ['threads', 'out', 'redis', 'prefix', 'priority', 'config'];

function shellWord(word: string): string {
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

/** The command that gives the same result. It never holds a Redis URL, which may carry a password. */
export function commandOf(verb: string, data: Data | undefined, given: Record<string, unknown>): string {
  const flags = Object.entries(given)
    .filter(
      ([name, value]) =>
        value !== undefined && value !== false && typeof value !== 'function' && !PLACEMENT.includes(name),
    )
    .flatMap(([name, value]) =>
      value === true ? flagOf(name) : [value].flat().flatMap((item) => [flagOf(name), String(item)]),
    );
  return ['forestep', verb, ...(data === undefined ? [] : (pathsOf(data) ?? ['DATA'])), ...flags]
    .map(shellWord)
    .join(' ');
}
