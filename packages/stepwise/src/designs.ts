// A design describes a forest or a model so that any worker can grow it. Its stream follows from the sorted names of its
// variables, so the same set is the same fit wherever and whenever it is asked for.

import { byName, type Outcomes } from '@forestep/core';
import { autoNodeSize } from '@forestep/forest';
import { SCALES } from '@forestep/model';
import * as z from 'zod';
import { parseScoring, scoringSchema } from './loss.js';
import {
  type Candidate,
  frameSchema,
  hashSchema,
  type NamedVariable,
  type SelectionSpec,
  type Variable,
} from './spec.js';

const count = z.number().int().positive();

const levelsSchema = z.array(z.number().gt(0).lt(1)).min(1).max(199);

export const scaleSchema = z.enum(SCALES);

/**
 * A strand is a chain of tasks, so twice the folds with half of the work each let twice the workers share a huge table.
 * More would leave each strand too little training.
 */
export const STREAMED_FOLDS = 10;

const boostedSchema = z.object({
  name: z.literal('boosted'),
  scale: scaleSchema.optional(),
  /** The pieces that hold the centre. A final model without any fits its own. */
  centre: z.array(hashSchema).optional(),
  /** The share by which the final model's forecasts are widened. */
  luck: z.number().optional(),
  /** The rows of the slabs, where the centre learns from those too. It then has `STREAMED_FOLDS` folds. */
  streamedRows: z.number().optional(),
  /** The rows of the table that those were drawn from. */
  tableRows: z.number().optional(),
  tunesNodeSize: z.boolean().optional(),
});

export const forestDesignSchema = z.object({
  frame: frameSchema,
  /**
   * A shadow names the shuffle of its column's rows. With `alike`, it is shuffled only among rows that are alike in the
   * other inputs.
   */
  inputs: z.array(
    z.object({
      column: hashSchema,
      levels: z.number().int().nonnegative(),
      shadow: z.string().optional(),
      alike: z.boolean().optional(),
    }),
  ),
  trees: count,
  nodeSize: count,
  sampleFraction: z.number().gt(0).lt(1),
  mtry: count.optional(),
  /** The quantile levels of the risk, and those that make the classes in a node. */
  levels: levelsSchema,
  splitLevels: levelsSchema,
  scoring: scoringSchema.optional(),
  maxSample: count.optional(),
  scoreRows: count.optional(),
  /** The run's seed, and the name of this forest's own random stream. */
  seed: z.number(),
  stream: z.string(),
  /** Tasks of earlier releases name no method, and are those of honest forests. */
  method: z
    .discriminatedUnion('name', [z.object({ name: z.literal('honest') }), boostedSchema])
    .default({ name: 'honest' }),
});

export const taskFields = {
  /** Unique within a run. */
  id: z.string(),
  /** What messages call the task. */
  label: z.string(),
  /** The pieces that the task reads, by the hashes that earlier outcomes of its run gave. */
  pieces: z.array(hashSchema).optional(),
};

export const fitSchema = z.object({
  ...taskFields,
  kind: z.literal('fit'),
  /** Set where the fit competes for a step. */
  candidate: z.string().optional(),
  /** Asks for the outcome `{ risk, rows }`, with the count of scored rows, in place of the risk alone. */
  countsRows: z.boolean().optional(),
  forest: forestDesignSchema,
});

export type ForestDesign = z.output<typeof forestDesignSchema>;
export type BoostedDesign = ForestDesign & { method: z.output<typeof boostedSchema> };
export type Fit = z.output<typeof fitSchema>;

/** A candidate, or one of its numbered shadows. */
export type Entrant = Candidate & { shadow?: number; alike?: boolean };

function nameEntrant({ name, shadow, alike }: Entrant): string {
  return JSON.stringify(shadow === undefined ? name : [name, shadow, ...(alike ? ['alike'] : [])]);
}

/** A variable that two candidates share enters with the first. */
function sorted(entered: readonly Entrant[]): Entrant[] {
  const seen = new Set<string>();
  const isNew = ({ name }: Variable): boolean => seen.size < seen.add(name).size;
  return entered
    .toSorted((a, b) => byName(a.name, b.name) || (a.shadow ?? -1) - (b.shadow ?? -1))
    .map((own) => (own.shadow === undefined ? { ...own, variables: own.variables.filter(isNew) } : own));
}

/** Lists the variables in the order in which they enter the forest. */
export function listVariables(entered: readonly Entrant[]): Variable[] {
  return sorted(entered).flatMap(({ variables }) => variables);
}

export function listNamedVariables(entered: readonly Entrant[]): NamedVariable[] {
  return listVariables(entered).map(({ name, levels }) => ({ name, levels }));
}

/** Designs an honest forest on the `entered` candidates. Other methods start from this too. */
export function designHonestForest({ settings, frame }: SelectionSpec, entered: readonly Entrant[]): ForestDesign {
  const inputs = sorted(entered).flatMap((entrant) =>
    entrant.variables.map(({ column, levels }) => ({
      column,
      levels: levels.length,
      shadow: entrant.shadow === undefined ? undefined : nameEntrant(entrant),
      alike: entrant.alike || undefined,
    })),
  );
  const { trees, nodeSize, sampleFraction, mtry, quantiles, maxSample, scoreRows, seed } = settings;
  return {
    frame,
    inputs,
    trees,
    nodeSize: nodeSize === 'auto' ? autoNodeSize(frame.rows, inputs.length, settings) : nodeSize,
    sampleFraction,
    mtry,
    levels: quantiles,
    splitLevels: settings.splitQuantiles,
    scoring: parseScoring(settings.loss),
    maxSample,
    scoreRows,
    seed,
    stream: `[${sorted(entered).map(nameEntrant).join()}]${frame.half === undefined ? '' : ` on half ${frame.half}`}`,
    method: { name: 'honest' },
  };
}

/** Returns the fields of a task that works with this design. */
export function withDesign(forest: ForestDesign): { forest: ForestDesign; pieces?: string[] } {
  const pieces = 'centre' in forest.method ? forest.method.centre : undefined;
  return pieces ? { forest, pieces } : { forest };
}

export function readRisk(outcomes: Outcomes, { id, label }: Fit): number {
  const risk = outcomes.get(id);
  if (typeof risk !== 'number' || !Number.isFinite(risk)) throw new Error(`The risk of ${label} is not a number.`);
  return risk;
}
