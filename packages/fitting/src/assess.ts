// This module fits the whole model on some variables, and gives its out-of-bag risk.
import { Random } from '@forestep/core';
import { listUnits, sequence } from '@forestep/forest';
import { type Fitted, fitModel, pickLevels, withMedian } from '@forestep/model';
import { type Assessment, type AssessmentTask, type ForestDesign, PROFILE_LEVELS } from '@forestep/stepwise';
import type { Columns } from './columns.js';
import {
  applyLoss,
  builtInLoss,
  levelsToScore,
  lossByLevel,
  riskOfQuantiles,
  type Scored,
  scoreSample,
} from './losses.js';
import { type PlannedSample, prepareCentre, prepareSample } from './samples.js';

const PARTS = 30;

/** `at` picks the scored rows' out-of-bag quantiles at some of `levels`, or at those of the plan's loss. */
export function fitPlannedModel(
  plan: ForestDesign,
  sample: PlannedSample,
  { levels, keep }: { levels: readonly number[]; keep: boolean },
): Fitted & { at(levels: readonly number[]): Scored } {
  const { seed, maxSample, trees, splitLevels, method } = plan;
  const nodeSize = method?.name === 'model' && method.tunesNodeSize ? undefined : plan.nodeSize;
  const all = withMedian(levels, levelsToScore(plan));
  const settings = { seed, maxSample, trees, nodeSize, splitLevels, tuningLevels: plan.levels };
  const fitted = fitModel(sample, prepareCentre(plan, sample).fit(), settings, { levels: all, keep });
  return { ...fitted, at: (wanted) => scoreSample(sample, pickLevels(fitted.outOfBag, all, wanted), wanted) };
}

function countUnits({ blocks, rows }: PlannedSample): number {
  return blocks ? blocks.starts.length - 1 : rows.length;
}

/** Divides the scored rows into parts: stretches of consecutive blocks, or without blocks at random. */
function dealParts(sample: PlannedSample, seed: number): Uint8Array {
  const { blocks, scored, rows } = sample;
  const units = countUnits(sample);
  const places = blocks ? sequence(units) : new Random(seed, 'parts').shuffle(sequence(units));
  const own = listUnits(scored ?? sequence(rows.length), blocks);
  return new Uint8Array(own.map((unit) => Math.floor((places[unit] * PARTS) / units)));
}

/** With a custom loss the risks are left to the caller, who gets what it takes. */
export function assessModel(
  { forest: plan, partLevels }: AssessmentTask,
  columns: Columns,
): { outcome: Assessment; scored?: Scored } {
  const sample = prepareSample(plan, columns);
  const { at } = fitPlannedModel(plan, sample, { levels: [...PROFILE_LEVELS, ...(partLevels ?? [])], keep: false });
  const scored = { ...at(partLevels ?? levelsToScore(plan)), parts: dealParts(sample, plan.seed) };
  const common = { profile: lossByLevel(at(PROFILE_LEVELS)), units: countUnits(sample) };
  if (plan.scoring === 'custom') return { outcome: { risk: Number.NaN, partRisks: [], ...common }, scored };
  const { risk } = riskOfQuantiles(plan, at(levelsToScore(plan)));
  return { outcome: { risk, partRisks: applyLoss(builtInLoss(plan.scoring), scored).partRisks, ...common } };
}
