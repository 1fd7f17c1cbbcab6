// A model is stored as a u32 zero, which tells it from an honest forest; the u32 length of a JSON description; that
// description; and then its arrays, little-endian. In the description an array is replaced by its length, and the
// arrays follow in the order in which `layoutSchema` lists them.
import { byteReader, decodeForest, joinBytes, Predictor, wordsPerBoostedTree } from '@forestep/forest';
import * as z from 'zod';
import { domainSchema } from './domain.js';
import type { FittedModel } from './fit.js';
import { countLinearTerms, inputScaleSchema } from './inputs.js';
import { pullSchema } from './piles.js';
import { type Forecaster, ModelPredictor } from './predict.js';

const count = z.number().int().nonnegative();

const layoutSchema = z.object({
  origin: z.number(),
  unit: z.number().positive(),
  domain: domainSchema,
  scales: z.array(inputScaleSchema),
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

export function encodeModel({ donors, centre, parts, ...rest }: FittedModel): Uint8Array {
  const arrays: (Float64Array | Uint32Array)[] = [];
  function put(array: Float64Array | Uint32Array): number {
    arrays.push(array);
    return array.length;
  }
  const layout: z.input<typeof layoutSchema> = {
    ...rest,
    donors: donors.map(put),
    coefficients: centre.coefficients.map(put),
    boosted: centre.boosted.map((boosted) => ({ ...boosted, trees: boosted.trees.map(put) })),
    parts: parts.map((part) => ({
      ...part,
      support: put(part.support),
      trees: { ...part.trees, words: put(part.trees.words) },
    })),
  };
  const json = new TextEncoder().encode(JSON.stringify(layout));
  return joinBytes([Uint32Array.of(0, json.length), json, ...arrays]);
}

/** The kernel trusts what it is given, so every size and every variable's number is checked here. */
function checkShapes({ scales, slopes, donors, centre }: FittedModel): void {
  const terms = scales.reduce((sum, scale) => sum + scale.levels + countLinearTerms(scale), 1);
  const fits =
    slopes.length === scales.length &&
    donors.length === scales.length &&
    centre.coefficients.every(({ length }) => length === terms) &&
    centre.boosted.every(({ depth, trees }) => {
      const words = wordsPerBoostedTree(depth);
      const isVariable = (at: number): boolean => at % 2 === 0 && at % words > 0 && at % words < words / 2;
      return trees.every(
        (own) => own.length % words === 0 && own.every((word, at) => !isVariable(at) || word >>> 1 < scales.length),
      );
    });
  if (!fits) throw new RangeError('Its parts do not fit together.');
}

/** Throws on bytes that are no model. */
export function decodeModel(bytes: Uint8Array): FittedModel {
  const next = byteReader(bytes);
  const [, length] = new Uint32Array(next(8));
  const { donors, coefficients, boosted, parts, ...rest } = layoutSchema.parse(
    JSON.parse(new TextDecoder().decode(next(length))),
  );
  const reals = (size: number): Float64Array => new Float64Array(next(8 * size));
  const words = (size: number): Uint32Array => new Uint32Array(next(4 * size));
  const model = {
    ...rest,
    donors: donors.map(reals),
    centre: {
      coefficients: coefficients.map(reals),
      boosted: boosted.map((own) => ({ ...own, trees: own.trees.map(words) })),
    },
    parts: parts.map((part) => ({
      ...part,
      support: reals(part.support),
      trees: { ...part.trees, words: words(part.trees.words) },
    })),
  };
  checkShapes(model);
  return model;
}

/** This is what training showed of a variable. An honest forest does not record whether there were gaps. */
export interface Seen {
  hasGaps?: boolean;
  /** For a number, these are its extremes, and the width of its range without wild values. */
  span?: { min: number; max: number; width: number };
}

/** Opens an encoded model, or an encoded honest forest. */
export function openForecaster(bytes: Uint8Array): { forecaster: Forecaster; seen: Seen[]; isHonest: boolean } {
  const findSpan = (sorted: ArrayLike<number>, width?: number): Seen['span'] => {
    const [min, max] = [sorted[0], sorted[sorted.length - 1]];
    return sorted.length > 0 ? { min, max, width: width ?? max - min } : undefined;
  };
  if (bytes.subarray(0, 4).some((byte) => byte > 0)) {
    const forest = decodeForest(bytes);
    const seen = forest.variables.map(({ values }) => ({ span: findSpan(values) }));
    return { forecaster: new Predictor(forest), seen, isHonest: true };
  }
  const model = decodeModel(bytes);
  const seen = model.scales.map(({ hasGaps, knots, low, high }) => ({ hasGaps, span: findSpan(knots, high - low) }));
  return { forecaster: new ModelPredictor(model), seen, isHonest: false };
}
