// The out-of-bag risk of a sketch of the model on some variables, and the scale on which such a sketch does best.
import { Random } from '@forestep/core';
import { listUnits, sequence } from '@forestep/forest';
import { chooseScale, listScales, pickLevels, type Scale, sketchForecasts, withMedian } from '@forestep/model';
import { type Assessment, type AssessmentTask, type ForestDesign, PROFILE_LEVELS } from '@forestep/stepwise';
import type { Supplies } from '../columns.js';
import {
  applyLoss,
  builtInLoss,
  levelsToScore,
  lossByLevel,
  riskOfQuantiles,
  type Scored,
  scoreSample,
} from '../losses.js';
import { readSearchCentre } from './centres.js';
import { asBoosted, type DesignedSample, findGivenLimits, prepareSample } from './samples.js';

/** Enough for a t test, and few enough that each part has many rows. */
const PARTS = 30;

function countUnits({ blocks, rows }: DesignedSample): number {
  return blocks ? blocks.starts.length - 1 : rows.length;
}

/** Counts the rising responses that differ from their median. Of a rare event, only those teach anything. */
function countUnusual(sorted: Float64Array): number {
  const median = sorted[sorted.length >> 1];
  return sorted.length - (sorted.lastIndexOf(median) - sorted.indexOf(median));
}

/** Divides the scored rows into parts: stretches of consecutive blocks, or without blocks at random. */
function dealParts(sample: DesignedSample, seed: number): Uint8Array {
  const { blocks, scored, rows } = sample;
  const units = countUnits(sample);
  const places = blocks ? sequence(units) : new Random(seed, 'parts').shuffle(sequence(units));
  const own = listUnits(scored ?? sequence(rows.length), blocks);
  return new Uint8Array(own.map((unit) => Math.floor((places[unit] * PARTS) / units)));
}

/** With a custom loss the risks are left to the caller, who gets what it takes. */
export function assessModel(
  { forest: design, partLevels }: AssessmentTask,
  supplies: Supplies,
): { outcome: Assessment; scored?: Scored } {
  const sample = prepareSample(design, supplies.columns);
  const levels = withMedian(PROFILE_LEVELS, partLevels ?? [], levelsToScore(design));
  const quantiles = sketchForecasts(
    sample,
    readSearchCentre(design, sample, supplies),
    { ...design, tunesNodeSize: asBoosted(design).method.tunesNodeSize },
    levels,
  );
  const at = (wanted: readonly number[]): Scored => scoreSample(sample, pickLevels(quantiles, levels, wanted), wanted);
  const scored = { ...at(partLevels ?? levelsToScore(design)), parts: dealParts(sample, design.seed) };
  const common = {
    profile: lossByLevel(at(PROFILE_LEVELS)),
    units: Math.min(countUnits(sample), countUnusual(sample.given)),
  };
  if (design.scoring === 'custom') return { outcome: { risk: Number.NaN, partRisks: [], ...common }, scored };
  const { risk } = riskOfQuantiles(design, at(levelsToScore(design)));
  return { outcome: { risk, partRisks: applyLoss(builtInLoss(design.scoring), scored).partRisks, ...common } };
}

export function findScale(design: ForestDesign, { columns }: Supplies): Scale {
  const { method } = asBoosted(design);
  const plain = prepareSample(design, columns);
  const scales = listScales(plain.given, findGivenLimits(design.frame));
  if (scales.length === 1) return scales[0];
  const samples = scales.map((scale) => prepareSample({ ...design, method: { ...method, scale } }, columns));
  return chooseScale(samples, design, design.levels);
}
