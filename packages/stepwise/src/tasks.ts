// The tasks that a selection asks for. `designs.ts` has one more, the fit of an honest forest.
import { LEARNER_NAMES } from '@forestep/model';
import * as z from 'zod';
import { fitSchema, forestDesignSchema, taskFields } from './designs.js';
import { directionSchema, hashSchema, namedVariableSchema, slabSchema } from './spec.js';

const common = { ...taskFields, forest: forestDesignSchema };

/** Gives a forest's out-of-bag pinball loss at each of its levels. */
const profileTaskSchema = z.object({ ...common, kind: z.literal('profile') });

/** Gives the score of the design's set. `candidate` is set where the set competes for a step. */
const scoreTaskSchema = z.object({ ...common, kind: z.literal('score'), candidate: z.string().optional() });

/** Gives the same of the final model on that set, which it does not keep. */
const checkTaskSchema = z.object({ ...common, kind: z.literal('check') });

/** Gives for each entrant, which is a candidate's columns, the share by which it might lower the risk of the design's set. */
const screenTaskSchema = z.object({
  ...common,
  kind: z.literal('screen'),
  entrants: z.array(forestDesignSchema.shape.inputs),
  /** How many shuffled copies follow each entrant. */
  shadows: z.number().int().positive().optional(),
  /** Asks only for the sum over the entrants outside the set, and then the same for so many shuffles of its errors. */
  shuffles: z.number().int().positive().optional(),
  /** Takes out of each number what the set's variables explain of it. */
  isApart: z.boolean().optional(),
});

/** Gives the scale on which the response is best learned. */
const scaleTaskSchema = z.object({ ...common, kind: z.literal('scale') });

const onSlab = {
  ...common,
  /** The slab's number, and its part of each column that the task needs. */
  slab: z.number().int().nonnegative(),
  columns: slabSchema,
  /** About how many rows it has. */
  rows: z.number(),
  /** Set where the parts are not stored columns, but have to be read in place. The `survey` knows how. */
  stretch: z.unknown().optional(),
  /** A hash of the files that it is then read from, by which a thread knows what it has worked out before. */
  origin: z.string().optional(),
};

/** Writes a `share` of a slab's rows in packed form. */
const slabTaskSchema = z.object({ ...onSlab, kind: z.literal('slab'), share: z.number() });

/** Sums the errors of the design's set over a slab's rows, in each bin of each entrant. */
const sweepTaskSchema = z.object({ ...onSlab, kind: z.literal('sweep'), entrants: forestDesignSchema.shape.inputs });

/** Adds up the pieces of the sweeps, and gives the entrants that have a small bin with large errors. */
const tallyTaskSchema = z.object({ ...common, kind: z.literal('tally') });

/** A share of the rows; or of those that lie in one bin of a column. */
const drawSchema = z.object({
  share: z.number(),
  among: z.object({ column: hashSchema, levels: z.number(), bin: z.number() }).optional(),
});

/** Writes the rows of a slab that any of the draws takes. */
const gatherTaskSchema = z.object({ ...onSlab, kind: z.literal('gather'), draws: z.array(drawSchema).max(32) });

/** Writes the gathered rows of these draws as columns. It counts them, and the distinct values of the column `times`. */
const joinTaskSchema = z.object({
  ...common,
  kind: z.literal('join'),
  draws: z.array(z.number()),
  times: z.number().optional(),
});

/** Writes one learner of the final centre, for one fold. */
const strandTaskSchema = z.object({
  ...common,
  kind: z.literal('strand'),
  learner: z.enum(LEARNER_NAMES),
  fold: z.number().int().nonnegative(),
  /** Set where it learns from slabs, in turns. The pieces are the slabs, and after the first turn the strand so far. */
  turn: z.number().int().nonnegative().optional(),
});

/** Fits the final model, writes it, and describes it. */
const modelTaskSchema = z.object({
  ...common,
  kind: z.literal('model'),
  variables: z.array(namedVariableSchema),
  /** Pairs of columns whose rank correlation is wanted. */
  correlate: z.array(z.tuple([hashSchema, hashSchema])),
  forecast: hashSchema.optional(),
  directions: z.array(directionSchema).optional(),
  /** Set where the response stands for two labels. */
  isEvent: z.boolean().optional(),
});

export const SELECTION_TASKS = [
  fitSchema,
  profileTaskSchema,
  scoreTaskSchema,
  checkTaskSchema,
  screenTaskSchema,
  scaleTaskSchema,
  slabTaskSchema,
  sweepTaskSchema,
  tallyTaskSchema,
  gatherTaskSchema,
  joinTaskSchema,
  strandTaskSchema,
  modelTaskSchema,
] as const;

export type SelectionTask = z.output<(typeof SELECTION_TASKS)[number]>;
export type ProfileTask = z.output<typeof profileTaskSchema>;
export type ScoreTask = z.output<typeof scoreTaskSchema>;
export type CheckTask = z.output<typeof checkTaskSchema>;
export type ScreenTask = z.output<typeof screenTaskSchema>;
export type SlabTask = z.output<typeof slabTaskSchema>;
export type SweepTask = z.output<typeof sweepTaskSchema>;
export type TallyTask = z.output<typeof tallyTaskSchema>;
export type Draw = z.output<typeof drawSchema>;
export type GatherTask = z.output<typeof gatherTaskSchema>;
export type JoinTask = z.output<typeof joinTaskSchema>;
export type StrandTask = z.output<typeof strandTaskSchema>;
export type ModelTask = z.output<typeof modelTaskSchema>;
