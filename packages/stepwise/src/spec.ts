// A spec says what a selection is asked to do. It names its columns by the hash of their content and holds no data.
import * as z from 'zod';
import { boundsSchema, settingsSchema } from './settings.js';

/** The hash of a column or a piece. A column that a task of the run made is named by its piece, a dot, and its place there. */
export const hashSchema = z.string().regex(/^[0-9a-f]{32}(\.\d+)?$/);

/** A category has its levels; for a number they are empty. */
export const namedVariableSchema = z.object({ name: z.string(), levels: z.array(z.string()) });

const variableSchema = namedVariableSchema.extend({ column: hashSchema });

/** A candidate enters a forest as a whole. It is usually one variable. */
const candidateSchema = z.object({
  name: z.string(),
  variables: z.array(variableSchema).min(1),
  /** The places of the prices that it needs, in the spec's `costs`. */
  fees: z.array(z.number()).optional(),
});

export const directionSchema = z.object({ name: z.string(), vector: z.tuple([z.string(), z.string()]) });

export const labelsSchema = z.object({ event: z.string(), other: z.string() });

/** A frame is the rows that forests learn from: those whose response is not NaN. */
export const frameSchema = z.object({
  response: hashSchema,
  rows: z.number().int().positive(),
  /** Rows are drawn in blocks of `length` consecutive values of the column `times`; with `grouped`, of `--block-by`. */
  blocks: z
    .object({
      times: hashSchema,
      length: z.number().int().positive(),
      grouped: z.boolean().optional(),
      /** How many values it has, where the frame is a sample. */
      distinct: z.number().optional(),
    })
    .optional(),
  /**
   * Leaves out the rows where the column `folds` has this value, and with `onlyPast` those where it has a higher
   * one.
   */
  heldOut: z.object({ folds: hashSchema, fold: z.number(), onlyPast: z.boolean().optional() }).optional(),
  weights: hashSchema.optional(),
  /** The bounds are on the target's scale. The response is the target less the column `offsets`, where there is one. */
  bounds: boundsSchema.extend({ offsets: hashSchema.optional() }).optional(),
  /** Set where not even a pile at an end of the response is a bound. */
  unbounded: z.boolean().optional(),
  /** Set where the response is never negative, and skewed, so that another scale may suit it. */
  isAmount: z.boolean().optional(),
  /** Ranges of responses that would be wild, if a variable did not explain them. */
  explained: z.array(z.tuple([z.number(), z.number()])).optional(),
  /** Leaves out the rows where this column is NaN. */
  among: hashSchema.optional(),
  /** Each row's fold of the centre, where the frame is a sample that has to agree with its slabs. */
  folds: hashSchema.optional(),
  /** Keeps the random half of the rows that has this number. */
  half: z.number().optional(),
  /** Keeps no more than `rows` of the rows, at random. */
  thinned: z.boolean().optional(),
});

/** What was learned about the data before any forest was grown. A result repeats it. */
export const aboutSchema = z.object({
  target: z.string(),
  labels: labelsSchema.optional(),
  minus: z.string().optional(),
  /** Set where the target piles up at a bound. `minus` is then a variable, and is not subtracted. */
  minusIsVariable: z.boolean().optional(),
  weights: z.string().optional(),
  bounds: boundsSchema.optional(),
  time: z.string().optional(),
  blockBy: z.string().optional(),
  /** `sampled` is set where the model learned from only so many of the `used` rows, drawn at random. */
  rows: z.object({ used: z.number(), dropped: z.number(), sampled: z.number().optional() }),
  /** How many rows repeat an earlier one, and were sampled together with it. */
  repeats: z.number().optional(),
  /** The columns of each `--together` set. */
  together: z.array(z.object({ name: z.string(), columns: z.array(z.string()) })).optional(),
  setAside: z.array(z.object({ name: z.string(), reason: z.string() })),
  warnings: z.array(z.string()),
  dataHash: z.string(),
});

/** Consecutive rows of a table that is larger than its frame: the hash of its part of each of the frame's columns. */
export const slabSchema = z.record(hashSchema, hashSchema);

export const selectionSpecSchema = z.object({
  settings: settingsSchema,
  frame: frameSchema,
  start: z.array(candidateSchema),
  /** In order of name. */
  candidates: z.array(candidateSchema),
  /** Every price, and the places of those that are paid whatever is selected. */
  costs: z.object({ prices: z.array(z.number()), paid: z.array(z.number()) }).optional(),
  /** The directions among the columns, each with the names of its sine and its cosine. */
  directions: z.array(directionSchema).optional(),
  /** The `--minus` column. */
  forecast: hashSchema.optional(),
  about: aboutSchema,
  /** All rows of the table, where the frame is only a sample of them. */
  slabs: z.array(slabSchema).optional(),
});

export type Variable = z.output<typeof variableSchema>;
export type Candidate = z.output<typeof candidateSchema>;
export type Direction = z.output<typeof directionSchema>;
export type Frame = z.output<typeof frameSchema>;
export type HeldOutFold = Omit<NonNullable<Frame['heldOut']>, 'folds'>;
export type SelectionSpec = z.output<typeof selectionSpecSchema>;
export type NamedVariable = z.output<typeof namedVariableSchema>;

/** Returns a copy of the response in which the rows of a held-out fold are missing. */
export function withoutFold(
  response: Float64Array,
  folds: Float64Array,
  { fold, onlyPast }: HeldOutFold,
): Float64Array {
  return response.map((value, row) => (folds[row] === fold || (onlyPast && folds[row] > fold) ? Number.NaN : value));
}

export function findCandidates({ start, candidates }: SelectionSpec, names: readonly string[]): Candidate[] {
  const all = new Map([...start, ...candidates].map((candidate) => [candidate.name, candidate]));
  return names.map((name) => all.get(name) as Candidate);
}
