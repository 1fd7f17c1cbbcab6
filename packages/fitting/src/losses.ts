// Turns out-of-bag quantiles into a risk.
import { mean, pinball, pinballByLevel, type Quantiles, range, sum, weightedMean } from '@forestep/core';
import { valuesAt } from '@forestep/forest';
import type { CustomLoss, ForestDesign } from '@forestep/stepwise';
import { censor, type Limits } from './bounds.js';

/** Out-of-bag quantiles beside the responses. They are NaN where no tree predicts a row. */
export interface Scored extends Quantiles {
  /** In an assessment, the part of the rows to which each row belongs. */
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

/** Returns the mean loss over the rows that some tree predicts: of all, and of each part that has such rows. */
export function applyLoss(
  loss: CustomLoss,
  { observed, quantiles, levels, parts, weights }: Scored,
): { risk: number; partRisks: number[] } {
  const losses = new Float64Array(observed.length);
  const scored: number[] = [];
  const byPart: number[][] = [];
  for (let row = 0; row < observed.length; row++) {
    const own = quantiles.subarray(row * levels.length, (row + 1) * levels.length);
    if (Number.isNaN(own[0])) continue;
    const value = loss(observed[row], own, levels);
    if (!Number.isFinite(value)) throw new Error('the loss function must return a finite number');
    losses[row] = value;
    scored.push(row);
    if (parts && !byPart[parts[row]]?.push(row)) byPart[parts[row]] = [row];
  }
  checkScored(scored.length);
  const average = (rows: number[]): number =>
    weightedMean(
      rows.map((row) => losses[row]),
      weights && rows.map((row) => weights[row]),
    );
  return { risk: average(scored), partRisks: byPart.flatMap(average) };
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
