// A fit is one forest, described so that any worker can grow it. Its id follows from the sorted names of its variables,
// so the same set is the same fit wherever and whenever it is asked for.

import { byName, type Outcomes } from '@forestep/core';
import { autoNodeSize, sampleSize } from '@forestep/forest';
import * as z from 'zod';
import { scoringOf, scoringSchema } from './loss.js';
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

export const forestPlanSchema = z.object({
  frame: frameSchema,
  /** A shadow names the shuffle of its column's rows. With `alike`, among rows that are alike in the other inputs. */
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
  /** Of the risk, and of the classes in a node. */
  levels: levelsSchema,
  splitLevels: levelsSchema,
  scoring: scoringSchema.optional(),
  maxSample: count.optional(),
  scoreRows: count.optional(),
  /** The run's seed, and the name of this forest's own stream. */
  seed: z.number(),
  stream: z.string(),
  /**
   * Absent for an honest forest. A `candidate` forest learns what the centre of the other inputs leaves over, with the
   * last `entrants` inputs on top. A `model` is the whole model of all inputs.
   */
  method: z
    .discriminatedUnion('name', [
      z.object({ name: z.literal('candidate'), entrants: z.number().int().nonnegative() }),
      z.object({ name: z.literal('model'), tunesNodeSize: z.boolean() }),
    ])
    .optional(),
});

export const taskFields = {
  /** Unique within a run. */
  id: z.string(),
  /** What messages call the task. */
  label: z.string(),
};

export const fitSchema = z.object({
  ...taskFields,
  kind: z.literal('fit'),
  /** Set where the fit competes for a step. */
  candidate: z.string().optional(),
  /** Asks for the outcome `{ risk, rows }`, with the count of scored rows, in place of the risk alone. */
  countsRows: z.boolean().optional(),
  forest: forestPlanSchema,
});

export type ForestPlan = z.output<typeof forestPlanSchema>;
export type Fit = z.output<typeof fitSchema>;

/** A candidate, or one of its numbered shadows. */
export type Member = Candidate & { shadow?: number; alike?: boolean };

function nameOf({ name, shadow, alike }: Member): string {
  return JSON.stringify(shadow === undefined ? name : [name, shadow, ...(alike ? ['alike'] : [])]);
}

function sorted(members: readonly Member[]): Member[] {
  return members.toSorted((a, b) => byName(a.name, b.name) || (a.shadow ?? -1) - (b.shadow ?? -1));
}

/** In the order in which they enter the forest. */
export function variablesOf(members: readonly Member[]): Variable[] {
  return sorted(members).flatMap(({ variables }) => variables);
}

export function namedVariablesOf(members: readonly Member[]): NamedVariable[] {
  return variablesOf(members).map(({ name, levels }) => ({ name, levels }));
}

/** An honest forest of these members. */
export function forestOf({ settings, frame }: SelectionSpec, members: readonly Member[]): ForestPlan {
  const inputs = sorted(members).flatMap((member) =>
    member.variables.map(({ column, levels }) => ({
      column,
      levels: levels.length,
      shadow: member.shadow === undefined ? undefined : nameOf(member),
      alike: member.alike || undefined,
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
    scoring: scoringOf(settings.loss),
    maxSample,
    scoreRows,
    seed,
    stream: `[${sorted(members).map(nameOf).join()}]${frame.half === undefined ? '' : ` on half ${frame.half}`}`,
  };
}

/** Residuals hold little signal, so a leaf needs many rows, and more of them as the table grows. */
function candidateNodeSize({ settings, frame }: SelectionSpec): number {
  return Math.max(8, Math.round(6 * Math.sqrt(sampleSize(frame.rows, settings))));
}

function candidateForest(spec: SelectionSpec, base: ForestPlan, entrants: readonly Member[]): ForestPlan {
  const own = forestOf(spec, entrants);
  return {
    ...base,
    inputs: [...base.inputs, ...own.inputs],
    nodeSize: spec.settings.nodeSize === 'auto' ? candidateNodeSize(spec) : spec.settings.nodeSize,
    stream: entrants.length > 0 ? `${base.stream} and ${own.stream}` : base.stream,
    method: { name: 'candidate', entrants: own.inputs.length },
  };
}

/** The model that forecasts with these members. */
export function modelPlan(spec: SelectionSpec, members: readonly Member[]): ForestPlan {
  const { finalTrees, nodeSize } = spec.settings;
  return {
    ...forestOf(spec, members),
    trees: finalTrees,
    method: { name: 'model', tunesNodeSize: nodeSize === 'auto' },
  };
}

/** Makes the fits that try some entrants on top of the `chosen` variables. */
export function fitsOnTop(spec: SelectionSpec, chosen: readonly Member[]): (entrants: readonly Member[]) => Fit {
  const base = forestOf(spec, chosen);
  return (entrants) => {
    const members = [...chosen, ...entrants];
    const forest = isHonest(spec.settings) ? forestOf(spec, members) : candidateForest(spec, base, entrants);
    const last = members.at(-1);
    const label =
      last?.shadow === undefined ? (last?.name ?? 'no variable') : `shadow ${last.shadow + 1} of ${last.name}`;
    return { kind: 'fit', id: forest.stream, label, forest };
  };
}

export function fitOf(spec: SelectionSpec, chosen: readonly Member[], entrants: readonly Member[] = []): Fit {
  return fitsOnTop(spec, chosen)(entrants);
}

export function riskOf(outcomes: Outcomes, { id, label }: Fit): number {
  const risk = outcomes.get(id);
  if (typeof risk !== 'number' || !Number.isFinite(risk)) throw new Error(`The risk of ${label} is not a number.`);
  return risk;
}
