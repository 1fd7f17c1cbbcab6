// The score of a set, which is the out-of-bag loss of its quick model; and the scale on which that model does best.
import { Random } from '@forestep/core';
import { listUnits, sequence } from '@forestep/forest';
import {
  chooseScale,
  dealFolds,
  FOLDS,
  fitCentre,
  fitModel,
  forecastQuickly,
  listScales,
  pickLevels,
  restore,
  type Scale,
  withMedian,
} from '@forestep/model';
import { type ForestDesign, PROFILE_LEVELS, type Score } from '@forestep/stepwise';
import { type Columns, cached } from '../columns.js';
import { applyLoss, builtInLoss, levelsToScore, lossByLevel, type Scored, scoreSample } from '../losses.js';
import { asBoosted, type DesignedSample, findGivenLimits, prepareSample, toModelSettings } from './samples.js';

/** Enough for a standard error, and few enough that each part has many rows. */
const PARTS = 30;

/** Divides the scored rows into parts: stretches of consecutive blocks, or without blocks at random. */
function dealParts({ blocks, rows, scored }: DesignedSample, seed: number): Uint8Array {
  const units = blocks ? blocks.starts.length - 1 : rows.length;
  const places = blocks ? sequence(units) : new Random(seed, 'parts').shuffle(sequence(units));
  return new Uint8Array(
    listUnits(scored ?? sequence(rows.length), blocks).map((unit) => Math.floor((places[unit] * PARTS) / units)),
  );
}

/** They take 0.7 of the time, and rank sets as well unless rows are few. */
const FEWER_FOLDS = { count: 3, fromRows: 500 };

/** The screen needs the forecasts of all rows, even where fewer are scored. */
function forecastAll(design: ForestDesign, sample: DesignedSample, levels: readonly number[]): Float64Array {
  const { key, rows, blocks } = sample;
  const count = rows.length >= FEWER_FOLDS.fromRows ? FEWER_FOLDS.count : FOLDS;
  const folds = cached([key, 'quick folds', count], () => dealFolds(rows.length, blocks, design.seed, count));
  return forecastQuickly({ ...sample, folds, scored: undefined }, toModelSettings(design), levels);
}

function pickRows(quantiles: Float64Array, width: number, rows: Uint32Array): Float64Array {
  const picked = new Float64Array(rows.length * width);
  for (const [at, row] of rows.entries()) picked.set(quantiles.subarray(row * width, (row + 1) * width), at * width);
  return picked;
}

/** Returns the standardized quantiles at the levels that are scored. The thread keeps those of a set that it has just scored. */
export function recallForecasts(
  design: ForestDesign,
  sample: DesignedSample,
  make = (): Float64Array => forecastAll(design, sample, levelsToScore(design)),
): Float64Array {
  return cached(['forecasts', design], make);
}

type Scoring = { outcome: Score; scored?: Scored };

/** `at` gives the scored rows' quantiles. With a custom loss the risks are left to the caller, who gets what it takes. */
function toScore(
  design: ForestDesign,
  sample: DesignedSample,
  at: (levels: readonly number[]) => Float64Array,
): Scoring {
  const score = (levels: readonly number[]): Scored => scoreSample(sample, at(levels), levels);
  const scored = {
    ...score(levelsToScore(design)),
    parts: cached([sample.key, 'parts', design.scoreRows], () => dealParts(sample, design.seed)),
  };
  const profile = lossByLevel(score(PROFILE_LEVELS));
  if (design.scoring === 'custom') return { outcome: { risk: Number.NaN, partRisks: [], profile }, scored };
  return { outcome: { ...applyLoss(builtInLoss(design.scoring), scored), profile } };
}

export function scoreSet(design: ForestDesign, columns: Columns): Scoring {
  const sample = prepareSample(design, columns);
  const levels = withMedian(PROFILE_LEVELS, levelsToScore(design));
  const all = forecastAll(design, sample, levels);
  recallForecasts(design, sample, () => pickLevels(all, levels, levelsToScore(design)));
  const quantiles = restore(sample.scored ? pickRows(all, levels.length, sample.scored) : all, sample.response);
  return toScore(design, sample, (wanted) => pickLevels(quantiles, levels, wanted));
}

/** Scores a set by the whole model in place of the quick one. */
export function checkSet(design: ForestDesign, columns: Columns): Scoring {
  const sample = prepareSample(design, columns);
  const fitted = fitModel(sample, fitCentre(sample, design), {
    ...toModelSettings(design),
    tuningLevels: design.levels,
  });
  return toScore(design, sample, fitted.outOfBag);
}

export function findScale(design: ForestDesign, columns: Columns): Scale {
  const { method } = asBoosted(design);
  const plain = prepareSample(design, columns);
  const scales = listScales(plain.given, findGivenLimits(design.frame));
  if (scales.length === 1) return scales[0];
  const samples = scales.map((scale) => prepareSample({ ...design, method: { ...method, scale } }, columns));
  return chooseScale(samples, toModelSettings(design), design.levels);
}
