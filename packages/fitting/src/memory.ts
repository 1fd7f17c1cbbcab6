import { sampleSize } from '@forestep/forest';
import type { ForestDesign } from '@forestep/stepwise';

/** The kernel addresses 4 GB. */
export const KERNEL_BYTES = 4e9;
/** A split's position has 22 bits, and half of a sample grows the tree. */
export const LARGEST_SAMPLE = 8_000_000;

type Shape = Pick<ForestDesign, 'frame' | 'trees' | 'nodeSize' | 'sampleFraction' | 'maxSample' | 'scoreRows'>;

/** Returns roughly what the leaves of all trees take. */
export function leafBytes(shape: Shape): number {
  const estimating = sampleSize(shape.frame.rows, shape) / 2;
  return shape.trees * estimating * (shape.nodeSize < 10 ? 7 : 5);
}

/**
 * Returns roughly the kernel's memory for one fit: the leaves, the leaf that each scored row reached, and the columns.
 */
export function fitBytes(shape: Shape, variables: number): number {
  const { rows } = shape.frame;
  const perVariable = 4 * rows + 4 * (shape.scoreRows ?? rows) + 20 * sampleSize(rows, shape);
  return leafBytes(shape) + 4 * shape.trees * (shape.scoreRows ?? rows) + (variables + 4) * perVariable;
}

/**
 * Returns roughly the memory for a whole model: each variable as values, keys and linear terms, each fold's
 * predictions, the scored rows' quantiles, and a forest whose leaves list all the rows that it drew.
 */
export function modelBytes(shape: Shape, variables: number): number {
  const { rows } = shape.frame;
  const scored = shape.scoreRows ?? rows;
  return rows * (36 * variables + 300) + scored * (4 * shape.trees + 2000) + 2 * leafBytes({ ...shape, nodeSize: 2 });
}
