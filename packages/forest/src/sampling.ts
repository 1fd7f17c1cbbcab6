/** The rows of a block are drawn and left out together. Block b is `rows[starts[b]]` up to `rows[starts[b + 1]]`. */
export interface Blocks {
  starts: Uint32Array;
  rows: Uint32Array;
}

export interface Sampling {
  sampleFraction: number;
  /** One tree draws at most this many rows. */
  maxSample?: number;
}

/** Under a cap, a tree still draws this many blocks where the fraction allows, and takes a part of each. */
const FEWEST_CAPPED_BLOCKS = 200;

/** Returns the share of a count, rounded down. The margin keeps 0.29 × 100 from becoming 28. */
export function countShare(count: number, fraction: number): number {
  return Math.floor(count * fraction + 1e-9);
}

/** Says how many rows a tree draws. With blocks, that is an average. */
export function sampleSize(rows: number, { sampleFraction, maxSample = rows }: Sampling): number {
  return Math.min(countShare(rows, sampleFraction), maxSample);
}

/** Returns how many units a tree draws, and a bound on their rows. */
export function planDraws(
  rows: number,
  sampling: Sampling,
  blocks?: Blocks,
): { drawnUnits: number; maxSample: number } {
  const size = sampleSize(rows, sampling);
  if (!blocks) return { drawnUnits: size, maxSample: size };
  const count = blocks.starts.length - 1;
  const maxSample = Math.min(sampling.maxSample ?? rows, rows);
  const withinCap = Math.max(FEWEST_CAPPED_BLOCKS, Math.floor((count * maxSample) / rows));
  return { drawnUnits: Math.min(countShare(count, sampling.sampleFraction), withinCap, maxSample), maxSample };
}

/** Large nodes smooth a forest of few variables, and small ones let many variables act. */
export function autoNodeSize(rows: number, variables: number, sampling: Sampling): number {
  const growing = Math.ceil(sampleSize(rows, sampling) / 2);
  return Math.min(100, Math.max(3, Math.round(growing ** (2 / (2 + variables)))));
}
