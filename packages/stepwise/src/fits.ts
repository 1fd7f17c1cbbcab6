// A fit is one forest, described so that any worker can grow it. Its id follows from the sorted names of its variables,
// so the same set is the same fit wherever and whenever it is asked for.

import { byName, type Outcomes } from '@forestep/core';
import { autoNodeSize, sampleSize } from '@forestep/forest';
import * as z from 'zod';
import { parseScoring, scoringSchema } from './loss.js';
import { isHonest } from './settings.js';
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
  /** These are the quantile levels of the risk, and those that make the classes in a node. */
  levels: levelsSchema,
  splitLevels: levelsSchema,
  scoring: scoringSchema.optional(),
  maxSample: count.optional(),
  scoreRows: count.optional(),
  /** These are the run's seed, and the name of this forest's own random stream. */
  seed: z.number(),
  stream: z.string(),
  /**
   * An honest forest has no method. A `candidate` forest learns what the centre of the other inputs leaves over, with
   * the last `entrants` inputs on top. A `model` is the whole model of all inputs.
   */
  method: z
    .discriminatedUnion('name', [
      z.object({ name: z.literal('candidate'), entrants: z.number().int().nonnegative() }),
      z.object({ name: z.literal('model'), tunesNodeSize: z.boolean() }),
    ])
    .optional(),
});

export const taskFields = {
  /** The id is unique within a run. */
  id: z.string(),
  /** Messages call the task by this label. */
  label: z.string(),
  /** The pieces that the task reads, by the hashes that earlier outcomes of its run gave. */
  pieces: z.array(hashSchema).optional(),
};

export const fitSchema = z.object({
  ...taskFields,
  kind: z.literal('fit'),
  /** This is set where the fit competes for a step. */
  candidate: z.string().optional(),
  /** This asks for the outcome `{ risk, rows }`, with the count of scored rows, in place of the risk alone. */
  countsRows: z.boolean().optional(),
  forest: forestDesignSchema,
});

export type ForestDesign = z.output<typeof forestDesignSchema>;
export type Fit = z.output<typeof fitSchema>;

/** This is a candidate, or one of its numbered shadows. */
export type Entrant = Candidate & { shadow?: number; alike?: boolean };

function nameEntrant({ name, shadow, alike }: Entrant): string {
  return JSON.stringify(shadow === undefined ? name : [name, shadow, ...(alike ? ['alike'] : [])]);
}

function sorted(entered: readonly Entrant[]): Entrant[] {
  return entered.toSorted((a, b) => byName(a.name, b.name) || (a.shadow ?? -1) - (b.shadow ?? -1));
}

/** Lists the variables in the order in which they enter the forest. */
export function listVariables(entered: readonly Entrant[]): Variable[] {
  return sorted(entered).flatMap(({ variables }) => variables);
}

export function listNamedVariables(entered: readonly Entrant[]): NamedVariable[] {
  return listVariables(entered).map(({ name, levels }) => ({ name, levels }));
}

/** Designs an honest forest on the `entered` candidates. */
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
  };
}

/** Residuals hold little signal, so a leaf needs many rows, and more of them as the table grows. */
function candidateNodeSize({ settings, frame }: SelectionSpec): number {
  return Math.max(8, Math.round(6 * Math.sqrt(sampleSize(frame.rows, settings))));
}

function candidateForest(spec: SelectionSpec, base: ForestDesign, entrants: readonly Entrant[]): ForestDesign {
  const own = designHonestForest(spec, entrants);
  return {
    ...base,
    inputs: [...base.inputs, ...own.inputs],
    nodeSize: spec.settings.nodeSize === 'auto' ? candidateNodeSize(spec) : spec.settings.nodeSize,
    stream: entrants.length > 0 ? `${base.stream} and ${own.stream}` : base.stream,
    method: { name: 'candidate', entrants: own.inputs.length },
  };
}

/** Designs the model that forecasts with the `entered` candidates. */
export function designModel(spec: SelectionSpec, entered: readonly Entrant[]): ForestDesign {
  const { finalTrees, nodeSize } = spec.settings;
  return {
    ...designHonestForest(spec, entered),
    trees: finalTrees,
    method: { name: 'model', tunesNodeSize: nodeSize === 'auto' },
  };
}

/** Makes the fits that try some entrants on top of the `chosen` variables. */
export function fitsOnTop(spec: SelectionSpec, chosen: readonly Entrant[]): (entrants: readonly Entrant[]) => Fit {
  const base = designHonestForest(spec, chosen);
  return (entrants) => {
    const entered = [...chosen, ...entrants];
    const forest = isHonest(spec.settings) ? designHonestForest(spec, entered) : candidateForest(spec, base, entrants);
    const last = entered.at(-1);
    const label =
      last?.shadow === undefined ? (last?.name ?? 'no variable') : `shadow ${last.shadow + 1} of ${last.name}`;
    return { kind: 'fit', id: forest.stream, label, forest };
  };
}

export function makeFit(spec: SelectionSpec, chosen: readonly Entrant[], entrants: readonly Entrant[] = []): Fit {
  return fitsOnTop(spec, chosen)(entrants);
}

export function readRisk(outcomes: Outcomes, { id, label }: Fit): number {
  const risk = outcomes.get(id);
  if (typeof risk !== 'number' || !Number.isFinite(risk)) throw new Error(`The risk of ${label} is not a number.`);
  return risk;
}
