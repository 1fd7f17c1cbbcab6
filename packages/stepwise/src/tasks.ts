// The tasks that a selection asks for. `designs.ts` has the commonest, the fit of a candidate.
import * as z from 'zod';
import { fitSchema, forestDesignSchema, taskFields } from './designs.js';
import { hashSchema, namedVariableSchema, slabSchema } from './spec.js';

const common = { ...taskFields, forest: forestDesignSchema };
const foldsSchema = z.array(z.number().int().nonnegative()).min(1);

/** Gives a forest's out-of-bag pinball loss at each of its levels. */
const profileTaskSchema = z.object({ ...common, kind: z.literal('profile') });

const assessmentTaskSchema = z.object({
  ...common,
  kind: z.literal('assessment'),
  /** The levels of the risks in parts of the rows, where they are not those of the loss. */
  partLevels: z.array(z.number().gt(0).lt(1)).optional(),
});

/** Gives the scale on which the response is best learned. */
const scaleTaskSchema = z.object({ ...common, kind: z.literal('scale') });

/** Writes the search's centre for some folds, going on from the design's. Without `folds`, it does so for all. */
const centreTaskSchema = z.object({ ...common, kind: z.literal('centre'), folds: foldsSchema.optional() });

/** Writes one slab's rows in packed form. `columns` has the slab's part of each of the design's columns. */
const slabTaskSchema = z.object({ ...common, kind: z.literal('slab'), columns: slabSchema });

/** Writes one learner of the final centre, for one fold. */
const strandTaskSchema = z.object({
  ...common,
  kind: z.literal('strand'),
  learner: z.enum(['smooth', 'sharp', 'network']),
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
});

export const SELECTION_TASKS = [
  fitSchema,
  profileTaskSchema,
  assessmentTaskSchema,
  scaleTaskSchema,
  centreTaskSchema,
  slabTaskSchema,
  strandTaskSchema,
  modelTaskSchema,
] as const;

export type SelectionTask = z.output<(typeof SELECTION_TASKS)[number]>;
export type ProfileTask = z.output<typeof profileTaskSchema>;
export type AssessmentTask = z.output<typeof assessmentTaskSchema>;
export type CentreTask = z.output<typeof centreTaskSchema>;
export type SlabTask = z.output<typeof slabTaskSchema>;
export type StrandTask = z.output<typeof strandTaskSchema>;
export type ModelTask = z.output<typeof modelTaskSchema>;
