// The quick model is the model in small: one hasty learner as its centre, and a small forest of its residuals. Its
// out-of-bag forecasts say what a set of variables is worth, at a few percent of the whole model's cost.
import { extent, pinballByLevel, range, sum } from '@forestep/core';
import { sampleSize, valuesAt } from '@forestep/forest';
import { average } from './blend.js';
import { boost } from './centre/boosting.js';
import { joinFolds } from './centre/centre.js';
import { heldOutError } from './centre/errors.js';
import { chooseDepth, teachSample } from './centre/learners.js';
import { fitLinear } from './centre/linear.js';
import { type ForestOptions, planResiduals } from './forests.js';
import { findResiduals, histogramQuantiles, leafSettings } from './residuals.js';
import { atScored, type Sample } from './sample.js';

export interface QuickSettings extends ForestOptions {
  splitLevels: readonly number[];
}

/** The ridge penalties to try. Many variables on few rows need strong ones, and neighbouring wavelengths almost none. */
const PENALTIES = { usual: [0.1, 3e-3, 1e-6], wide: [3, 0.3, 0.03, 1e-3, 1e-6] };
/** Large steps and no patience. Slower boosting ranked sets no better. */
const HASTY = { lanes: 16, rate: 0.25, patience: 1, leastGain: 2e-3, sharpCuts: [true, false, false] };

/** Where there is little noise, a turn of boosting gains this much, and faint variables show only after more of them. */
const MORE_BOOSTING = { afterGain: 0.2, turns: 4 };
/** A centre smears a value that this share of the responses has, so a forest of the response is then tried beside it. */
const PILE = 0.2;

function fitQuickCentre(sample: Sample, options: QuickSettings): Float64Array {
  const { folds, inputs } = sample;
  const rows = folds.ofRow.length;
  if (inputs.length === 0) return new Float64Array(rows);
  const lesson = teachSample(sample, range(folds.count));
  const penalties = inputs.length > rows / 4 ? PENALTIES.wide : PENALTIES.usual;
  const starts = fitLinear(lesson, inputs, penalties).map(({ predictions }) => predictions);
  const schedule = {
    ...HASTY,
    mostStages: Math.max(3, Math.round(Math.sqrt(rows) / 20)),
    depth: chooseDepth({ depth: 4, deepest: 6 }, rows),
  };
  let predictions = starts;
  for (let turn = 0; turn < MORE_BOOSTING.turns; turn++) {
    const before = heldOutError(lesson, predictions);
    const names = folds.each.map((_, fold) => ['quick', fold, turn]);
    const boosted = boost(lesson, inputs, { starts: predictions }, { ...schedule, names }, options);
    predictions = boosted.predictions;
    if (boosted.hasStalled || heldOutError(lesson, predictions) > before * (1 - MORE_BOOSTING.afterGain)) break;
  }
  return joinFolds(
    folds,
    predictions.map((own, fold) => valuesAt(own, folds.each[fold].heldOut)),
  );
}

/** Returns the scored rows' standardized out-of-bag quantiles. They are NaN where every tree drew a row. */
export function forecastQuickly(sample: Sample, settings: QuickSettings, levels: readonly number[]): Float64Array {
  const { response, inputs, weights, folds, scored } = sample;
  const residuals = findResiduals(sample, fitQuickCentre(sample, settings), settings.splitLevels);
  const { training, common } = planResiduals(sample, residuals, settings);
  const nodeSize =
    settings.nodeSize ?? Math.max(8, Math.round(3 * Math.sqrt(sampleSize(residuals.values.length, common))));
  const forest = { ...common, ...leafSettings(nodeSize), trees: settings.trees };
  const quantiles = histogramQuantiles(training, residuals, forest, levels);
  if (inputs.length === 0) return scored ? quantiles : averageByFold(quantiles, folds, levels.length);
  if (!hasPile(response.values)) return quantiles;

  const plain = findResiduals(sample, new Float64Array(residuals.values.length), settings.splitLevels);
  // A tree has to cut more finely as there are more variables to cut.
  const leaves = leafSettings(Math.max(4, Math.ceil(nodeSize / (2 * inputs.length))));
  const direct = histogramQuantiles(
    { ...training, variables: inputs },
    { ...plain, scores: [plain.values] },
    { ...forest, ...leaves, mtry: settings.mtry ?? Math.ceil(inputs.length / 2) },
    levels,
  );
  const known = { observed: atScored(response.values, sample), weights: weights && atScored(weights, sample), levels };
  const blends = [quantiles, average([quantiles, direct]), direct];
  const losses = blends.map((own) => sum(pinballByLevel({ ...known, quantiles: own })));
  return blends[Math.max(0, losses.indexOf(Math.min(...losses)))];
}

/** Looks at the lowest response and at the median, which is 0. */
function hasPile(values: Float64Array): boolean {
  return [extent(values).min, 0].some(
    (pile) => values.filter((value) => value === pile).length >= PILE * values.length,
  );
}

/**
 * Without a variable, forecasts differ only because each lacks its own row. On a pile that alone can tip a quantile away
 * from every row, and then any noise looks better than nothing.
 */
function averageByFold(quantiles: Float64Array, { each }: Sample['folds'], width: number): Float64Array {
  for (const { heldOut } of each) {
    const known = heldOut.filter((row) => !Number.isNaN(quantiles[row * width]));
    const means = new Float64Array(width);
    for (const row of known) for (let at = 0; at < width; at++) means[at] += quantiles[row * width + at] / known.length;
    for (const row of known) quantiles.set(means, row * width);
  }
  return quantiles;
}
