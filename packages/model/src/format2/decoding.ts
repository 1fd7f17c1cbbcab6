// The default's model as format 2 stored it: a u32 zero; the u32 length of a JSON description; that description; and then
// its arrays, little-endian. In the description an array is its length, and the arrays follow in the order of `layoutSchema`.
import { byteReader, wordsPerBoostedTree } from '@forestep/forest';
import * as z from 'zod';
import { domainSchema } from '../domain.js';
import { checkCentre } from '../encoding.js';
import type { FittedModel } from '../fit.js';
import { FILLINGS } from '../gaps.js';
import { inputScaleSchema } from '../inputs.js';

const count = z.number().int().nonnegative();

/** Standardized values up to `from` move by `by` towards a pile, and further ones by less. For an upper pile, `side` is −1. */
const pullSchema = z.object({ side: z.literal([1, -1]), from: z.number(), by: z.number().positive() });

const layoutSchema = z.object({
  origin: z.number(),
  unit: z.number().positive(),
  domain: domainSchema,
  scales: z.array(inputScaleSchema.omit({ spacing: true })),
  slopes: z.array(z.tuple([z.number(), z.number()])),
  stretch: z.number().positive(),
  pulls: z.array(pullSchema),
  donors: z.array(count.positive()),
  coefficients: z.array(count),
  boosted: z.array(
    z.object({ weight: z.number(), depth: count.max(12), startsLinear: z.boolean(), trees: z.array(count) }),
  ),
  parts: z
    .array(
      z.object({
        weight: z.number(),
        ofResiduals: z.boolean(),
        support: count,
        trees: z.object({ count, largestLeaf: count, words: count }),
      }),
    )
    .min(1),
});

/** It has pulls where today's model has its calibration. */
export interface Format2Model extends Omit<FittedModel, 'calibration'> {
  pulls: z.output<typeof pullSchema>[];
}

const KEYS_BETWEEN_KNOTS = 4096;

function areTrees(words: Uint32Array, depth: number, variables: number): boolean {
  const size = wordsPerBoostedTree(depth);
  const isVariable = (at: number): boolean => at % 2 === 0 && at % size > 0 && at % size < size / 2;
  return words.length % size === 0 && words.every((word, at) => !isVariable(at) || word >>> 1 < variables);
}

/** Throws on bytes that are no model. */
export function decodeFormat2(bytes: Uint8Array): Format2Model {
  const next = byteReader(bytes);
  const [, length] = new Uint32Array(next(8));
  const layout = layoutSchema.parse(JSON.parse(new TextDecoder().decode(next(length))));
  const { origin, unit, domain, scales, slopes, stretch, pulls } = layout;
  const reals = (size: number): Float64Array => new Float64Array(next(8 * size));
  const words = (size: number): Uint32Array => new Uint32Array(next(4 * size));
  const donors = layout.donors.map(reals);
  const coefficients = layout.coefficients.map(reals);
  const learners = layout.boosted.map(({ weight, depth, startsLinear, trees }) => ({
    name: startsLinear ? ('smooth' as const) : ('sharp' as const),
    ...{ weight, depth, trees: trees.map(words), networks: [] },
  }));
  const parts = layout.parts.map(({ weight, ofResiduals, support, trees }) => ({
    name: ofResiduals ? ('residuals' as const) : ('responses' as const),
    ...{ weight, support: reals(support), trees: { ...trees, words: words(trees.words) } },
  }));
  const isWhole =
    [slopes, donors].every((own) => own.length === scales.length) &&
    learners.every(({ depth, trees }) => trees.every((own) => areTrees(own, depth, scales.length)));
  if (!isWhole) throw new RangeError('Its parts do not fit together.');
  // It trusted every level, and a gap if it had seen one.
  const variables = scales.map((scale, index) => ({
    scale: { ...scale, spacing: KEYS_BETWEEN_KNOTS },
    slopes: slopes[index],
    trust: { gap: scale.hasGaps ? FILLINGS : 0, levels: new Uint8Array(scale.levels).fill(FILLINGS) },
    gapStretch: 1,
    donors: donors[index],
  }));
  const scaling = { scale: 'plain' as const, offset: 0, origin, unit, domain };
  const model = { scaling, variables, centre: { coefficients, learners }, parts, stretch, pulls };
  checkCentre(model);
  return model;
}
