// A forest knows nothing beyond the responses in its leaves. Past its outermost level a forecast therefore goes on as a
// generalized Pareto tail, whose length follows the row's own spread there. It is fitted to the rows that passed that
// level out of bag.
import { mean, range } from '@forestep/core';
import * as z from 'zod';

export const tailSchema = z.object({
  /** The chance of passing the forests' outermost quantile. */
  share: z.number().gt(0).lt(0.5),
  /** Added to a row's own length, so that a forecast without spread has a tail too. */
  leastLength: z.number().nonnegative(),
  /** The tail's scale, in those lengths, and its shape. 0 is exponential, and more is heavier. */
  scale: z.number().positive(),
  shape: z.number().nonnegative(),
});

export type Tail = z.output<typeof tailSchema>;

/** Returns how many of a row's lengths the quantile lies beyond the tail's start, where the chance beyond it is `chance`. */
export function reachAt({ share, scale, shape }: Tail, chance: number): number {
  const rarity = Math.log(share / Math.max(chance, 1e-16));
  return scale * (shape > 0 ? Math.expm1(shape * rarity) / shape : rarity);
}

/** The inverse of `reachAt`. */
export function chanceAt({ share, scale, shape }: Tail, reach: number): number {
  return share * Math.exp(shape > 0 ? -Math.log1p((shape * reach) / scale) / shape : -reach / scale);
}

/** One row's out-of-bag forecast on one side. */
export interface Edge {
  /** The distance over which its chance falls by the factor e, just inside its outermost quantile. */
  length: number;
  /** How far the response lay beyond that quantile. It is negative if it did not. */
  excess: number;
  /** Whether the quantile lies on a pile, where the chance of passing it is the pile's affair. */
  isOnPile: boolean;
}

/**
 * What is believed before any row is seen, and how firmly. These suit a tail a little heavier than the normal, and decide
 * on small tables, where no row shows what is rare. Firmer beliefs are steadier there, and slower to see a heavy tail.
 */
const PRIOR = { scale: 0.7, scaleSpread: 0.35, shape: 0.08, shapeSpread: 0.12, passes: 8 };
/** The mean is infinite from a shape of 1, and the variance from a half. */
const SHAPES = range(13).map((step) => step / 20);
const SCALES = range(41).map((step) => PRIOR.scale * Math.exp((step - 20) / 8));
/** The share of the rows' mean length that every row has. More evens out the noise in their lengths, and ignores more of the truth. */
const COMMON_LENGTH = 0.2;

function fitPareto(reaches: number[]): Pick<Tail, 'scale' | 'shape'> {
  let best = { scale: PRIOR.scale, shape: PRIOR.shape, cost: Number.POSITIVE_INFINITY };
  for (const shape of SHAPES) {
    for (const scale of SCALES) {
      const [offScale, offShape] = [
        Math.log(scale / PRIOR.scale) / PRIOR.scaleSpread,
        (shape - PRIOR.shape) / PRIOR.shapeSpread,
      ];
      let cost = (offScale * offScale + offShape * offShape) / 2 + reaches.length * Math.log(scale);
      for (let at = 0; at < reaches.length; at++)
        cost += shape > 0 ? (1 + 1 / shape) * Math.log1p((shape * reaches[at]) / scale) : reaches[at] / scale;
      if (cost < best.cost) best = { scale, shape, cost };
    }
  }
  return { scale: best.scale, shape: best.shape };
}

/** `nominal` is the chance beyond the outermost level. On a coarse grid, ties hide how often a quantile is passed. */
export function fitTail(edges: Edge[], { nominal, step }: { nominal: number; step: number }): Tail {
  const passed = edges.filter(({ excess }) => excess > 0);
  const meanLength = mean(edges.map(({ length }) => length)) || 0;
  const onPiles = passed.filter(({ isOnPile }) => isOnPile).map(({ excess }) => excess);
  // Rows on a pile have no length of their own, so theirs is what those that left it showed.
  const shown = (mean(onPiles) || 0) * (onPiles.length / (passed.length || 1));
  const leastLength = Math.max(COMMON_LENGTH * meanLength, shown);
  const free = edges.filter(({ isOnPile }) => !isOnPile).length;
  const found = (passed.length - onPiles.length + PRIOR.passes) / (free + PRIOR.passes / nominal);
  const share = Math.min(step > meanLength / 2 ? Math.max(found, nominal) : found, 2 * nominal + 0.02);
  const reaches = passed.map(({ length, excess }) => excess / (length + leastLength)).filter(Number.isFinite);
  return { share, leastLength, ...fitPareto(reaches) };
}
