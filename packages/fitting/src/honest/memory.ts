import { sampleSize } from '@forestep/forest';
import type { ForestDesign } from '@forestep/stepwise';

/** The kernel addresses 4 GB. */
export const KERNEL_BYTES = 4e9;
/** A split's position has 22 bits, and half of a sample grows the tree. */
export const LARGEST_SAMPLE = 8_000_000;

/** Returns roughly what the leaves of all trees take. */
export function leafBytes(design: ForestDesign): number {
  const estimating = sampleSize(design.frame.rows, design) / 2;
  return design.trees * estimating * (design.nodeSize < 10 ? 7 : 5);
}

/**
 * Returns roughly the kernel's memory for one fit: the leaves, the leaf that each scored row reached, and the columns.
 */
export function fitBytes(design: ForestDesign): number {
  const { rows } = design.frame;
  const perVariable = 4 * rows + 4 * (design.scoreRows ?? rows) + 20 * sampleSize(rows, design);
  return leafBytes(design) + 4 * design.trees * (design.scoreRows ?? rows) + (design.inputs.length + 4) * perVariable;
}
