// The model is a centre with a forest of its residuals, and a forest of the response itself. Their quantiles are
// averaged. Every choice is made on out-of-bag forecasts, which leave out whole blocks.
import { Random } from '@forestep/core';
import { fitRandomizedTrees, rankResponse, sampleSize, type Trees } from '@forestep/forest';
import { findWeights, weightedSum } from './blend.js';
import type { Centre, CentreSettings } from './centre.js';
import { type Domain, restore } from './domain.js';
import { pickDonors } from './gaps.js';
import type { InputScale } from './inputs.js';
import { hasPile, learnPulls, PILE_LEVELS, type Pull, pullToPiles } from './piles.js';
import {
  asVariable,
  atScored,
  findResiduals,
  leafSettings,
  quickQuantiles,
  type Residuals,
  shiftRows,
} from './residuals.js';
import type { Sample } from './sample.js';
import { learnSlopes, type Slopes } from './trend.js';

/** This is one of the model's forests, with its weight in the forecast. */
export interface Part {
  weight: number;
  /**
   * If this is set, the leaves hold residuals and not responses, and the forest has the centre as its last variable.
   */
  ofResiduals: boolean;
  trees: Trees;
  support: Float64Array;
}

/** A fitted model holds everything that is needed to forecast new rows. */
export interface FittedModel {
  origin: number;
  unit: number;
  domain: Domain;
  scales: InputScale[];
  slopes: Slopes[];
  /** These are each variable's values in some training rows, for filling gaps. */
  donors: Float64Array[];
  centre: Centre;
  parts: Part[];
  /** This is the factor on each quantile's distance from the median. */
  stretch: number;
  pulls: Pull[];
}

export interface ModelSettings extends CentreSettings {
  trees: number;
  /** This is the node size of the forest of residuals. Without it, the best of `NODE_SIZES` is used. */
  nodeSize?: number;
  splitLevels: readonly number[];
  /** These are the levels at which the choices are judged. */
  tuningLevels: readonly number[];
}

export interface Fitted {
  /**
   * These are the scored rows' out-of-bag quantiles at the levels that were asked for. They are NaN where no tree
   * predicts a row.
   */
  outOfBag: Float64Array;
  nodeSize: number;
  /** This is the weight of the forest of responses. */
  directWeight: number;
  /** This is set if the model was to be kept. */
  model?: FittedModel;
}

const NODE_SIZES = [12, 40, 150, 500];
const TUNING_TREES = 60;
const RESIDUAL_FRACTION = 0.6;
const DIRECT = { nodeSize: 2, sampleFraction: 0.85 };
const STRETCHES = [0.85, 0.9, 0.95, 1, 1.05, 1.1];
/** The forest of responses makes a model several times as large, so it has to lower the risk by this share. */
const LEAST_DIRECT_GAIN = 1e-3;
const LEAST_TRIAL_GAIN = 2e-4;
/** A forest's leaves tell this many values apart. Large leaves cost time for each, and blur them anyway. */
const SUPPORT_VALUES = { smallLeaves: 1000, largeLeaves: 250 };

/** Returns each row's bin, and the value that stands for each bin. */
function binValues(values: Float64Array, nodeSize: number): { bins: Uint32Array; support: Float64Array } {
  const ranked = rankResponse(values, nodeSize < 100 ? SUPPORT_VALUES.smallLeaves : SUPPORT_VALUES.largeLeaves);
  const bins = new Uint32Array(values.length);
  for (let at = 0; at < bins.length; at++) bins[ranked.rows[at]] = ranked.bins[at];
  return { bins, support: ranked.binValues };
}

/** Returns the levels in rising order, with the median among them. */
export function withMedian(...lists: (readonly number[])[]): number[] {
  return [...new Set([0.5, ...lists.flat()])].sort((a, b) => a - b);
}

/**
 * Takes rows of quantiles at the levels `all`, picks those at `wanted`, and moves them from the median by the factor
 * `stretch`.
 */
export function pickLevels(
  quantiles: Float64Array,
  all: readonly number[],
  wanted: readonly number[],
  stretch = 1,
): Float64Array {
  const columns = wanted.map((level) => all.indexOf(level));
  const middle = all.indexOf(0.5);
  const picked = new Float64Array((quantiles.length / all.length) * wanted.length);
  for (let first = 0, cell = 0; first < quantiles.length; first += all.length) {
    const median = quantiles[first + middle];
    for (const column of columns)
      picked[cell++] =
        stretch === 1 ? quantiles[first + column] : median + stretch * (quantiles[first + column] - median);
  }
  return picked;
}

/** Returns the pinball loss of standardized quantiles. It first puts them on the response's scale, in place. */
function tuningLoss(sample: Sample, levels: readonly number[]): (quantiles: Float64Array) => number {
  const { origin, unit, values } = sample.response;
  const observed = atScored(values, sample);
  const weights = sample.weights && atScored(sample.weights, sample);
  return (quantiles) => {
    restore(quantiles, sample.response);
    let total = 0;
    for (let row = 0, cell = 0; row < observed.length; row++, cell += levels.length) {
      if (Number.isNaN(quantiles[cell])) continue;
      const weight = weights ? weights[row] : 1;
      for (let level = 0; level < levels.length; level++) {
        const error = observed[row] - (quantiles[cell + level] - origin) / unit;
        total += weight * error * (levels[level] - Number(error < 0));
      }
    }
    // Equal losses must stay equal on another scale.
    return Math.fround(total);
  };
}

/** Returns the option with the lowest loss, found by going downhill from the one at `start`. */
function descend<Option>(options: Option[], start: number, loss: (option: Option) => number): Option {
  if (options.length === 1) return options[0];
  let best = { at: start, loss: loss(options[start]) };
  for (const direction of [1, -1]) {
    for (let at = start + direction; at >= 0 && at < options.length; at += direction) {
      const own = loss(options[at]);
      if (!(own < best.loss)) break;
      best = { at, loss: own };
    }
    if (best.at !== start) break;
  }
  return options[best.at];
}

/** A forest that is not kept may have no trees. */
interface Grown extends Partial<Part> {
  outOfBag: Float64Array;
}

function growOnResiduals(
  sample: Sample,
  residuals: Residuals,
  settings: ModelSettings,
  { levels, keep }: { levels: number[]; keep: boolean },
): Grown & { nodeSize: number } {
  const { inputs, blocks, weights, scored } = sample;
  const { trees, maxSample, tuningLevels } = settings;
  const training = {
    variables: inputs.length > 0 ? [...inputs, asVariable(residuals.centres)] : [],
    blocks,
    weights,
    scored,
  };
  const common = { maxSample, sampleFraction: RESIDUAL_FRACTION, seed: new Random(settings.seed, 'residuals').seed() };
  const drawn = sampleSize(residuals.values.length, common);
  const sizes = NODE_SIZES.filter((size, index) => index === 0 || (size < drawn && inputs.length > 0));
  const loss = tuningLoss(sample, tuningLevels);
  const nodeSize =
    settings.nodeSize ??
    descend(sizes, Math.max(0, sizes.length - 2), (size) => {
      const quick = { ...common, ...leafSettings(size), trees: Math.min(trees, TUNING_TREES) };
      return loss(quickQuantiles(training, residuals, quick, tuningLevels));
    });
  if (!keep) {
    // Histograms give the same risk to within a thousandth or two, far sooner than leaves that list their rows.
    const quick = { ...common, ...leafSettings(nodeSize), trees: Math.min(trees, Math.max(TUNING_TREES, trees >> 1)) };
    return { ofResiduals: true, outOfBag: quickQuantiles(training, residuals, quick, levels), nodeSize };
  }
  const binned = binValues(residuals.values, nodeSize);
  const forest = fitRandomizedTrees(
    { ...training, scores: residuals.scores },
    { ...common, ...leafSettings(nodeSize), trees },
    binned,
    keep,
  );
  const outOfBag = shiftRows(forest.outOfBag.quantiles(levels), atScored(residuals.centres, sample));
  return { ofResiduals: true, trees: forest.trees, support: binned.support, outOfBag, nodeSize };
}

function growOnResponse(
  { response, inputs, blocks, weights, scored }: Sample,
  { trees, maxSample, seed }: ModelSettings,
  { levels, keep }: { levels: number[]; keep: boolean },
): Grown {
  const binned = binValues(response.values, DIRECT.nodeSize);
  const forest = fitRandomizedTrees(
    { variables: inputs, blocks, weights, scored, scores: [response.tamed] },
    {
      ...leafSettings(DIRECT.nodeSize),
      ...DIRECT,
      trees,
      maxSample,
      mtry: Math.ceil(inputs.length / 2),
      seed: new Random(seed, 'responses').seed(),
    },
    binned,
    keep,
  );
  return {
    ofResiduals: false,
    trees: forest.trees,
    support: binned.support,
    outOfBag: forest.outOfBag.quantiles(levels),
  };
}

/** The forest of responses draws most rows, so with few trees it may have drawn a row in all of them. */
function fillFrom(quantiles: Float64Array, others: Float64Array): Float64Array {
  for (let cell = 0; cell < quantiles.length; cell++)
    if (Number.isNaN(quantiles[cell] + others[cell])) quantiles[cell] = others[cell];
  return quantiles;
}

/**
 * Says whether a little of a small forest of responses improves the `others`. A whole one is the costliest part of a
 * model.
 */
function mayGainByMixing(sample: Sample, others: Float64Array, settings: ModelSettings): boolean {
  if (settings.trees <= 2 * TUNING_TREES) return true;
  const levels = [...settings.tuningLevels];
  const trial = growOnResponse(sample, { ...settings, trees: TUNING_TREES }, { levels, keep: false });
  const loss = tuningLoss(sample, levels);
  const parts = [others, fillFrom(trial.outOfBag, others)];
  return loss(weightedSum(parts, [7 / 8, 1 / 8])) * (1 + LEAST_TRIAL_GAIN) < loss(others.slice());
}

/** Fits the forests around a centre of the sample's inputs. `keep` asks for the model itself. */
export function fitModel(
  sample: Sample,
  { outOfFold, ...centre }: Centre & { outOfFold: Float64Array },
  settings: ModelSettings,
  wanted: { levels: readonly number[]; keep: boolean },
): Fitted {
  const { response, inputs } = sample;
  const { tuningLevels } = settings;
  const isPiled = inputs.length > 0 && hasPile(sample);
  const levels = withMedian(wanted.levels, tuningLevels, isPiled ? PILE_LEVELS : []);
  const asked = { levels, keep: wanted.keep };
  const first = growOnResiduals(sample, findResiduals(sample, outOfFold, settings.splitLevels), settings, asked);
  const loss = tuningLoss(sample, tuningLevels);
  const isMixed =
    inputs.length > 0 && mayGainByMixing(sample, pickLevels(first.outOfBag, levels, tuningLevels), settings);
  const grown = isMixed ? [first, growOnResponse(sample, settings, asked)] : [first];
  const forecasts = grown.map(({ outOfBag }) => fillFrom(outOfBag, first.outOfBag));
  const tuning = forecasts.map((quantiles) => pickLevels(quantiles, levels, tuningLevels));
  const weights = findWeights(
    grown.length,
    (tried) => loss(weightedSum(tuning, tried)) * (tried[1] > 0 ? 1 + LEAST_DIRECT_GAIN : 1),
  );
  const blended = weightedSum(forecasts, weights);
  // A single level says nothing about the width.
  const stretches = inputs.length > 0 && tuningLevels.length > 1 ? STRETCHES : [1];
  const stretch = descend(stretches, stretches.indexOf(1), (tried) =>
    loss(pickLevels(blended, levels, tuningLevels, tried)),
  );

  const pulls = isPiled ? learnPulls(sample, pickLevels(blended, levels, PILE_LEVELS, stretch)) : [];

  const fitted = {
    outOfBag: restore(pullToPiles(pickLevels(blended, levels, wanted.levels, stretch), pulls), response),
    nodeSize: first.nodeSize,
    directWeight: weights[1] ?? 0,
  };
  if (!wanted.keep) return fitted;
  const { origin, unit, domain } = response;
  const parts = grown.flatMap(({ ofResiduals = false, trees, support }, index) =>
    trees && support && weights[index] > 0 ? { weight: weights[index], ofResiduals, trees, support } : [],
  );
  const scales = inputs.map(({ scale }) => scale);
  return {
    ...fitted,
    model: {
      origin,
      unit,
      domain,
      scales,
      slopes: learnSlopes(centre, inputs),
      donors: pickDonors(inputs),
      centre,
      parts,
      stretch,
      pulls,
    },
  };
}
