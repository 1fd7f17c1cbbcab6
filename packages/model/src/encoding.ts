// A stored model is a value as `arrays.ts` packs it, with the layout below. Its trees are packed by the forest package.
import { sum } from '@forestep/core';
import {
  countWeights,
  packBoostedTrees,
  packTrees,
  unpackBoostedTrees,
  unpackTrees,
  wordsPerBoostedTree,
} from '@forestep/forest';
import * as z from 'zod';
import { packValue, unpackValue } from './arrays.js';
import { calibrationSchema } from './calibration/curve.js';
import { scalesWithRanks } from './calibration/leaning.js';
import { LEARNERS, type LearnerName } from './centre/learners.js';
import { shapeNetwork, UNITS } from './centre/network.js';
import { type Experience, experienceSchema } from './experience.js';
import type { FittedModel } from './fit.js';
import { FOREST_NAMES } from './forests.js';
import { countLinearTerms, type InputScale, inputScaleSchema } from './inputs.js';
import { scalingSchema } from './response.js';

export const METHOD = 'boosted';

const count = z.number().int().nonnegative();
const reals = z.instanceof(Float64Array) as z.ZodType<Float64Array, Float64Array>;
const singles = z.instanceof(Float32Array) as z.ZodType<Float32Array, Float32Array>;
const bytes = z.instanceof(Uint8Array) as z.ZodType<Uint8Array, Uint8Array>;
const treesSchema = z.object({ count, streams: z.array(bytes) });

const layoutSchema = z.object({
  method: z.literal(METHOD),
  scaling: scalingSchema,
  variables: z.array(
    z.object({
      scale: inputScaleSchema,
      slopes: z.tuple([z.number(), z.number()]),
      trust: z.object({ gap: count, levels: bytes }),
      gapStretch: z.number().positive(),
      donors: reals,
    }),
  ),
  coefficients: z.array(reals),
  learners: z.array(
    z.object({
      name: z.enum(Object.keys(LEARNERS) as LearnerName[]),
      weight: z.number(),
      depth: count.min(1).max(12),
      trees: z.array(treesSchema).min(1),
      networks: z.array(singles),
    }),
  ),
  parts: z
    .array(z.object({ name: z.enum(FOREST_NAMES), weight: z.number(), support: reals, trees: treesSchema }))
    .min(1),
  stretch: z.number().positive(),
  calibration: calibrationSchema,
  /** The training table's out-of-bag medians, less the first number. */
  fitted: z.tuple([z.number(), singles]).optional(),
  experience: experienceSchema.optional(),
});

export interface Stored extends FittedModel {
  fitted?: Float64Array;
  experience?: Experience;
}

function countLevels({ variables }: Pick<FittedModel, 'variables'>): number {
  return sum(variables.map(({ scale }) => scale.levels));
}

export function encodeModel({ centre, parts, fitted, ...rest }: Stored): Uint8Array {
  const base = fitted?.find(Number.isFinite) ?? 0;
  const layout: z.input<typeof layoutSchema> = {
    method: METHOD,
    ...rest,
    coefficients: centre.coefficients,
    learners: centre.learners.map((learner) => ({
      ...learner,
      trees: learner.trees.map((words) => ({
        count: words.length / wordsPerBoostedTree(learner.depth),
        streams: packBoostedTrees(words, learner.depth),
      })),
    })),
    parts: parts.map(({ trees, ...part }) => ({
      ...part,
      trees: { count: trees.count, streams: packTrees(trees, countLevels(rest)) },
    })),
    // NaN has many bit patterns, so a row that was not used is stored as infinite.
    fitted: fitted && [
      base,
      Float32Array.from(fitted, (value) => (Number.isNaN(value) ? Number.POSITIVE_INFINITY : value - base)),
    ],
  };
  return packValue(layout);
}

function countTerms(scales: InputScale[]): number {
  return 1 + sum(scales.map((scale) => scale.levels + countLinearTerms(scale)));
}

/** The kernel trusts what it is given, so every size is checked here. */
export function checkCentre({ variables, centre }: Pick<FittedModel, 'variables' | 'centre'>): void {
  const scales = variables.map(({ scale }) => scale);
  const terms = countTerms(scales);
  const weights = countWeights(shapeNetwork(scales), UNITS);
  const fits =
    variables.every(({ donors }) => donors.length > 0 && donors.length === variables[0].donors.length) &&
    centre.coefficients.every(({ length }) => length === terms) &&
    centre.learners.every(({ networks }) => networks.every(({ length }) => length === weights));
  if (!fits) throw new RangeError('Its parts do not fit together.');
}

/** A model whose trees are still packed. */
export type Outline = Omit<z.output<typeof layoutSchema>, 'fitted'> & Pick<Stored, 'fitted'>;

/** Throws on bytes that are no model. */
export function readOutline(encoded: Uint8Array): Outline {
  const { fitted, ...rest } = layoutSchema.parse(unpackValue(encoded));
  return {
    ...rest,
    fitted:
      fitted && new Float64Array(fitted[1]).map((value) => (Number.isFinite(value) ? fitted[0] + value : Number.NaN)),
  };
}

/** Throws where the trees do not suit the rest. */
export function unpackOutline(outline: Outline): FittedModel {
  const { method: _, fitted: __, experience: ___, coefficients, learners, parts, ...rest } = outline;
  const variables = rest.variables.length;
  const model = {
    ...rest,
    centre: {
      coefficients,
      learners: learners.map((learner) => ({
        ...learner,
        trees: learner.trees.map(({ count, streams }) =>
          unpackBoostedTrees(streams, { count, depth: learner.depth, variables }),
        ),
      })),
    },
    parts: parts.map(({ trees, ...part }) => ({
      ...part,
      trees: unpackTrees(trees.streams, trees.count, countLevels(rest)),
    })),
  };
  checkCentre(model);
  const terms = countTerms(scalesWithRanks(rest.variables.map(({ scale }) => scale)));
  if (rest.calibration.piles.some((pile) => pile && pile.leaning.coefficients.length !== terms))
    throw new RangeError('Its parts do not fit together.');
  return model;
}
