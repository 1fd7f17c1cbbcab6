// Turns out-of-bag quantiles into a risk.
import { mean, pinball, pinballByLevel, type Quantiles, range, sum } from '@forestep/core';
import { valuesAt } from '@forestep/forest';
import type { CustomLoss, ForestDesign } from '@forestep/stepwise';
import { censor, type Limits } from './bounds.js';

/** Out-of-bag quantiles beside the responses. They are NaN where no tree predicts a row. */
export interface Scored extends Quantiles {
  /** In a score, the part of the rows to which each row belongs. */
  parts?: Uint8Array;
}

/** Where a forecast is read by its quantiles, its mean is the mean of these. */
const MEAN_LEVELS = range(50).map((level) => (level + 0.5) / 50);

export function levelsToScore({ scoring, levels }: Pick<ForestDesign, 'scoring' | 'levels'>): readonly number[] {
  return scoring === 'squared' ? MEAN_LEVELS : levels;
}

/** The training rows: their responses, where they are in the table, and which of them are scored. */
export interface Scoring {
  observed: Float64Array;
  rows: Uint32Array;
  scored?: Uint32Array;
  weights?: Float64Array;
  limits?: (row: number) => Limits;
}

/** Puts the scored rows' quantiles beside their responses, and within their limits. */
export function scoreSample(
  { observed, rows, scored, weights, limits }: Scoring,
  quantiles: Float64Array,
  levels: readonly number[],
): Scored {
  const pick = (values: Float64Array): Float64Array => (scored ? valuesAt(values, scored) : values);
  for (let at = 0; limits && at < (scored ?? rows).length; at++)
    censor(quantiles, limits(rows[scored ? scored[at] : at]), at * levels.length, (at + 1) * levels.length);
  return { observed: pick(observed), weights: weights && pick(weights), quantiles, levels };
}

export function checkScored(rows: number): void {
  if (rows === 0) throw new Error('No scored row is out of bag. Use more --trees or more --score-rows.');
}

/** Returns twice the mean pinball loss at each level, over the rows that some tree predicts. */
export function lossByLevel(scored: Scored): number[] {
  const losses = pinballByLevel(scored);
  if (losses.some(Number.isNaN)) checkScored(countScored(scored));
  return losses;
}

/** Returns the loss of one row under a built-in scoring. */
export function builtInLoss(scoring: Exclude<ForestDesign['scoring'], 'custom'>): CustomLoss {
  if (scoring === 'squared') return (observed, quantiles) => (observed - mean(quantiles)) ** 2;
  return (observed, quantiles, levels) => {
    let total = 0;
    for (let level = 0; level < levels.length; level++) total += pinball(observed - quantiles[level], levels[level]);
    return (2 * (scoring?.scale ?? 1) * total) / levels.length;
  };
}

/**
 * Returns the mean loss over the rows that some tree predicts, and that of each part. A part counts by its weight, so the
 * parts' risks have the whole risk as their mean.
 */
export function applyLoss(
  loss: CustomLoss,
  { observed, quantiles, levels, parts, weights }: Scored,
): { risk: number; partRisks: number[] } {
  const sums: number[] = [];
  let [total, rows] = [0, 0];
  for (let row = 0; row < observed.length; row++) {
    const own = quantiles.subarray(row * levels.length, (row + 1) * levels.length);
    if (parts) sums[parts[row]] ??= 0;
    if (Number.isNaN(own[0])) continue;
    const value = loss(observed[row], own, levels);
    if (!Number.isFinite(value)) throw new Error('the loss function must return a finite number');
    const weight = weights ? weights[row] : 1;
    total += weight * value;
    rows += weight;
    if (parts) sums[parts[row]] += weight * value;
  }
  checkScored(rows);
  const filled = sums.flat();
  return { risk: total / rows, partRisks: filled.map((own) => (own * filled.length) / rows) };
}

/** Returns how many rows some tree predicts. */
export function countScored({ observed, quantiles, levels }: Scored): number {
  return observed.filter((_, row) => !Number.isNaN(quantiles[row * levels.length])).length;
}

/** With a custom loss the risk is left to the caller, who gets what it takes. */
export function riskOfQuantiles({ scoring }: ForestDesign, scored: Scored): { risk: number; scored?: Scored } {
  if (scoring === 'custom') return { risk: Number.NaN, scored };
  if (scoring === 'squared') return { risk: applyLoss(builtInLoss(scoring), scored).risk };
  return { risk: ((scoring?.scale ?? 1) * sum(lossByLevel(scored))) / scored.levels.length };
}
