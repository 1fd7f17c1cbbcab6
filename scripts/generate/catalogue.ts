// Reads every verb's options from their schemas, in the terms that the generated files need.

import { whereOptions } from '@forestep/execution/options';
import { featureOptions } from '@forestep/features';
import * as verbs from '@forestep/library/options';
import { simulateOptions } from '@forestep/simulation';
import { candidateOptions, responseOptions } from '@forestep/specs';
import { forestOptions, procedureOptions } from '@forestep/stepwise';
import { readOptions, TypedColumns } from '@forestep/table';
import * as z from 'zod';

/** A kind is the name of a type, or a word in quotes. */
export interface Field {
  name: string;
  /** A whole sentence, which still names other options by their flags. */
  description: string;
  kinds: string[];
  isRequired: boolean;
}

export interface Group {
  name: string;
  about: string;
  parents: string[];
  fields: Field[];
}

type Entry = [name: string, about: string, schema: z.ZodObject];

const SHARED: Entry[] = [
  ['Response', 'What is predicted, and how the rows depend on each other.', responseOptions],
  ['Candidate', 'Which columns may be selected.', candidateOptions],
  ['Forest', 'How forests are grown and scored.', forestOptions],
  ['Procedure', 'When the selection stops.', procedureOptions],
  ['Feature', 'Columns that are computed or joined before selecting.', featureOptions],
  ['Where', 'Where the work runs, and where it is saved.', whereOptions],
  ['Read', 'How the data are read. Each of these overrides a guess.', readOptions],
];

export const SCHEMAS = {
  Select: verbs.selectOptions,
  Fit: verbs.fitOptions,
  Study: verbs.studyOptions,
  Predict: verbs.predictOptions,
  Score: verbs.scoreOptions,
  Risk: verbs.riskOptions,
  Effect: verbs.effectOptions,
  Features: verbs.featuresOptions,
  Inspect: verbs.inspectOptions,
  Experiment: verbs.experimentOptions,
  Simulate: simulateOptions,
  Runs: verbs.runsOptions,
  Result: verbs.resultOptions,
};

export type Verb = keyof typeof SCHEMAS;

/** The options that check their values with code of their own, from which no type can be read. */
const CUSTOM_KINDS: Record<string, string[]> = {
  nodeSize: ['integer', '"auto"'],
  maxSample: ['integer', '"all"'],
  scoreRows: ['integer', '"all"'],
  within: ['number', 'string'],
  bounds: ['string', 'limits'],
  loss: ['string', 'function'],
  folds: ['"year"', '"forward"', '"blocks"', 'integer'],
  like: ['path', 'model'],
  costs: ['path', 'strings', 'prices'],
};

function readKinds(json: z.core.JSONSchema.BaseSchema): string[] {
  if (json.anyOf) return json.anyOf.flatMap(readKinds);
  if (json.enum) return json.enum.map((word) => `"${word}"`);
  if (json.type !== 'array') return [json.type].flat().map(String);
  return [readKinds(json.items as typeof json).includes('number') ? 'numbers' : 'strings'];
}

export function describeField(name: string, schema: z.ZodType): Field {
  const { description, value } = schema.meta() as { description: string; value?: string };
  const { type, defaultValue } = schema.def as { type: string; defaultValue?: unknown };
  const takesTable = schema.safeParse(new TypedColumns([])).success;
  const kinds =
    CUSTOM_KINDS[name] ?? (takesTable ? ['path', 'table'] : readKinds(z.toJSONSchema(schema, { io: 'input' })));
  const text = `${description}${type === 'default' && value ? ` (default: ${defaultValue})` : ''}.`;
  // A description may start with a value of the option, whose case matters.
  const startsWithValue = /^\w+[,;] |^year /.test(text) && kinds.some((kind) => text.startsWith(kind.slice(1, -1)));
  return {
    name,
    description: startsWithValue ? text : text[0].toUpperCase() + text.slice(1),
    kinds: kinds.map((kind) => (kind === 'string' && ['FILE', 'DIR'].includes(value ?? '') ? 'path' : kind)),
    isRequired: !schema.safeParse(undefined).success,
  };
}

export function listFields({ shape }: z.ZodObject): Field[] {
  return Object.entries(shape).map(([name, schema]) => describeField(name, schema));
}

/** Lists the sets of options that several verbs share, and then each verb with what it adds to them. */
export function listGroups(names: Verb[]): Group[] {
  const own = names.map((name): Group => {
    const { shape } = SCHEMAS[name] as z.ZodObject;
    const parents = SHARED.filter(([, , set]) => Object.keys(set.shape).every((key) => shape[key] === set.shape[key]));
    return {
      name,
      about: `The options of \`${name.toLowerCase()}\`.`,
      parents: parents.map(([parent]) => parent),
      fields: listFields(SCHEMAS[name]).filter((field) => !parents.some(([, , set]) => field.name in set.shape)),
    };
  });
  return [...SHARED.map(([name, about, set]) => ({ name, about, parents: [], fields: listFields(set) })), ...own];
}

export function wrap(text: string, width: number): string[] {
  return text.match(new RegExp(`\\S(.{0,${width - 1}}(?=\\s|$)|\\S*)`, 'g')) ?? [];
}

export const NOTICE = 'Written from the option schemas by "npm run generate". Do not edit.';
