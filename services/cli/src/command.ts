// A command is declared by a zod schema of options. Flags, help and the reference page are derived from it.
import { type OptionInfo, toFlag, toggle } from '@forestep/core';
import * as z from 'zod';
import type { Reporter } from './reporter.js';
import { findTopic, MAIN_OPTIONS, TOPICS } from './topics.js';

export interface Call {
  /** The positional arguments. */
  words: string[];
  /**
   * The options as typed, with numbers converted. The library checks them, hence `never`: they fit whatever
   * it asks for.
   */
  options: never;
  /** Only the command line has these options. */
  switches: Partial<Record<keyof typeof SWITCHES, boolean>>;
  signal: AbortSignal;
  reporter: Reporter;
}

const SWITCHES = {
  detach: toggle("submit to the cluster, print the run's id, and do not wait"),
  dryRun: toggle('estimate fits, time and memory from a few short fits, and stop'),
  json: toggle('print JSON'),
  quiet: toggle('show no progress'),
};

/** Returns the typed options, with the terminal listening. */
export function buildRequest({ options, reporter, switches }: Call): never {
  return { ...(options as object), ...reporter.listeners(switches.quiet) } as never;
}

export interface CommandSpec {
  name: string;
  /** The arguments are in commander's notation, as in "<model> <data...>". */
  arguments?: string;
  summary: string;
  example: string;
  options: z.ZodObject;
  switches?: (keyof typeof SWITCHES)[];
  /** The promise may resolve to an exit code. */
  run(call: Call): Promise<unknown>;
}

export interface Flag extends OptionInfo {
  name: string;
  /** The usage reads like "--node-size <N>". */
  usage: string;
  /** The help includes the default. */
  help: string;
  topic: string;
  schema: z.ZodType;
}

export function listFlags({ options, switches = [] }: CommandSpec): Flag[] {
  const schemas: [string, z.ZodType][] = [
    ...Object.entries(options.shape),
    ...switches.map((name): [string, z.ZodType] => [name, SWITCHES[name]]),
  ];
  const flags = schemas.map(([name, schema]): Flag => {
    const { description, value } = schema.meta() as unknown as OptionInfo;
    const { type, defaultValue } = schema.def as { type: string; defaultValue?: unknown };
    const note =
      type === 'default'
        ? value && ` (default: ${defaultValue})`
        : !['optional', 'prefault'].includes(type) && ' (required)';
    return {
      name,
      value,
      description,
      usage: [toFlag(name), value && (value.startsWith('[') ? value : `<${value}>`)].filter(Boolean).join(' '),
      help: `${description}${note || ''}`,
      topic: findTopic(name, schema),
      schema,
    };
  });
  const place = ({ name, topic }: Flag): number => 100 * TOPICS.indexOf(topic) + MAIN_OPTIONS.indexOf(name);
  return flags.sort((a, b) => place(a) - place(b));
}

function takesList(schema: z.ZodType): boolean {
  return JSON.stringify(z.toJSONSchema(schema, { io: 'input', unrepresentable: 'any' })).includes('"type":"array"');
}

/** Numbers become numbers, and lists may be given several times. Anything else is left for the schema to judge. */
export function convert({ value, schema }: Flag, text: string, earlier: unknown): unknown {
  if (['N', '[N]', 'X', 'SECONDS'].includes(value ?? ''))
    return text.trim() !== '' && Number.isFinite(Number(text)) ? Number(text) : text;
  return takesList(schema) ? [...((earlier as string[]) ?? []), text] : text;
}
