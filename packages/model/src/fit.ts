// Fits a model around a centre: its forests, their blend, and its calibration. Every choice is made on out-of-bag
// forecasts, which leave out whole blocks.
import { pinballByLevel, sum } from '@forestep/core';
import { findWeights, weightedSum } from './blend.js';
import { calibrate } from './calibration/calibrate.js';
import { type Calibration, Curve, chooseMargin, confineBody, listBodyLevels } from './calibration/curve.js';
import { chooseStretch, learnGapStretches, widenAtGaps } from './calibration/width.js';
import { type Centre, type FittedCentre, measureHandicap } from './centre/centre.js';
import { learnSlopes, type Slopes } from './centre/trend.js';
import {
  asPart,
  FOREST_NAMES,
  FORESTS,
  type ForestName,
  type ForestOptions,
  growForest,
  type Part,
  type Plot,
  TUNING_TREES,
} from './forests.js';
import { learnTrust, pickDonors, type Trust } from './gaps.js';
import type { InputScale } from './inputs.js';
import { pickLevels, withMedian } from './quantiles.js';
import { findResiduals } from './residuals.js';
import { destandardize, restore, type Scaling, toScale } from './response.js';
import { atScored, type Sample } from './sample.js';

/** What a model knows of one variable. */
export interface Known {
  scale: InputScale;
  slopes: Slopes;
  trust: Trust;
  /** The factor on the width of a forecast that lacks it. */
  gapStretch: number;
  /** Its values in some training rows, for filling gaps. */
  donors: Float64Array;
}

/** Everything that is needed to forecast new rows. */
export interface FittedModel {
  scaling: Scaling;
  variables: Known[];
  centre: Centre;
  parts: Part[];
  /** The factor on each quantile's distance from the median. */
  stretch: number;
  calibration: Calibration;
}

export interface ModelSettings extends ForestOptions {
  splitLevels: readonly number[];
  /** The rows from which the centre learned, where the sample is only a part of them. */
  streamedRows?: number;
  /** The levels at which the choices are judged. */
  tuningLevels: readonly number[];
  /** The share by which the out-of-bag errors are too small, because the same rows chose the variables. */
  luck?: number;
}

export interface Fitted {
  model: FittedModel;
  /** The node size of the forest of residuals. */
  nodeSize: number;
  /** Returns the scored rows' out-of-bag quantiles at rising levels. They are NaN where no tree predicts a row. */
  outOfBag(levels: readonly number[]): Float64Array;
}

/**
 * Returns the loss of the scored rows' standardized quantiles, which it overwrites. It is taken on the scale that is
 * learned, since on a skewed response's own a handful of rows would make every choice.
 */
function prepareJudge(sample: Sample, levels: readonly number[]): (quantiles: Float64Array) => number {
  const { response } = sample;
  function rescale(values: Float64Array): Float64Array {
    if (response.scale === 'plain') return values;
    for (let at = 0; at < values.length; at++)
      values[at] = Math.max(response.taming.low, toScale(values[at], response));
    return values;
  }
  const observed = rescale(atScored(response.observed, sample).slice());
  const weights = sample.weights && atScored(sample.weights, sample);
  let first: number | undefined;
  return (quantiles) => {
    const loss = sum(pinballByLevel({ observed, weights, levels, quantiles: rescale(restore(quantiles, response)) }));
    // Equal losses must stay equal in other units.
    first ||= loss;
    return Math.fround(loss / first) || 0;
  };
}

/** A forest that draws most rows may have drawn a row in all of a few trees. */
function fillFrom(quantiles: Float64Array, others: Float64Array): Float64Array {
  for (let cell = 0; cell < quantiles.length; cell++)
    if (Number.isNaN(quantiles[cell] + others[cell])) quantiles[cell] = others[cell];
  return quantiles;
}

/** A small further forest passes at this share of the gain that the whole one needs, since few trees do worse. */
const SMALL_SHARE = 0.2;

/** Says whether a little of a small forest of this kind improves the `others`, which saves growing a whole one in vain. */
function mayGain(name: ForestName, plot: Plot, others: Float64Array): boolean {
  const { options, tuningLevels, judge } = plot;
  if (options.trees <= 3 * TUNING_TREES) return true;
  const small = growForest(name, { ...plot, options: { ...options, trees: 1.5 * TUNING_TREES } }, tuningLevels, false);
  const mixed = weightedSum([others, fillFrom(small.outOfBag, others)], [7 / 8, 1 / 8]);
  return judge(mixed) * (1 + SMALL_SHARE * FORESTS[name].leastGain) < judge(others.slice());
}

/** Grows the forests, and returns those that have a weight, with their blend out of bag at `levels`. */
function blendForests(plot: Plot, levels: number[]): { parts: Part[]; blended: Float64Array; nodeSize: number } {
  const { tuningLevels, judge } = plot;
  const [main, ...further] = FOREST_NAMES;
  const first = growForest(main, plot, levels, true);
  const firstTuning = pickLevels(first.outOfBag, levels, tuningLevels);
  const promising = further.filter((name) => plot.sample.inputs.length > 0 && mayGain(name, plot, firstTuning));
  const grown = [first, ...promising.map((name) => growForest(name, plot, levels, true))];
  const forecasts = grown.map(({ outOfBag }) => fillFrom(outOfBag, first.outOfBag));
  const tuning = forecasts.map((quantiles) => pickLevels(quantiles, levels, tuningLevels));
  const weights = findWeights(grown.length, (tried) => {
    const price = sum(grown.map(({ name }, index) => (tried[index] > 0 ? FORESTS[name].leastGain : 0)));
    return judge(weightedSum(tuning, tried)) * (1 + price);
  });
  return {
    parts: grown.flatMap((forest, index) => (weights[index] > 0 ? [asPart(forest, weights[index])] : [])),
    blended: weightedSum(forecasts, weights),
    nodeSize: first.nodeSize,
  };
}

export function fitModel(sample: Sample, { outOfFold, ...centre }: FittedCentre, settings: ModelSettings): Fitted {
  const { response, inputs, scored } = sample;
  const { scale, offset, origin, unit, domain } = response;
  const scaling = { scale, offset, origin, unit, domain };
  const { tuningLevels } = settings;
  const margin = chooseMargin(response.values.length);
  const bodyLevels = listBodyLevels(margin);
  const levels = withMedian(bodyLevels, tuningLevels);
  const judge = prepareJudge(sample, tuningLevels);
  const residuals = findResiduals(sample, outOfFold, settings.splitLevels);

  const { parts, blended, nodeSize } = blendForests(
    { sample, residuals, options: settings, tuningLevels, judge },
    levels,
  );
  const stretch = inputs.length > 0 ? chooseStretch(blended, { levels, tuningLevels }, judge) : 1;
  const bodies = pickLevels(blended, levels, bodyLevels, stretch);
  const gapStretches = learnGapStretches(sample, bodies);
  confineBody(destandardize(widenAtGaps(bodies, inputs, gapStretches, scored), scaling), scaling);
  const { calibration, outOfBag } = calibrate(sample, { bodies, centres: atScored(outOfFold, sample) }, margin);

  const [slopes, donors] = [learnSlopes(centre, inputs, scale), pickDonors(inputs)];
  const variables = inputs.map((input, index) => ({
    scale: input.scale,
    slopes: slopes[index],
    trust: learnTrust(input, settings.streamedRows),
    gapStretch: gapStretches[index],
    donors: donors[index],
  }));
  const ofNewRows = (1 + (settings.luck ?? 0)) * Math.sqrt(1 - measureHandicap({ ...centre, outOfFold }, sample));
  return {
    model: { scaling, variables, centre, parts, stretch: stretch * ofNewRows, calibration },
    nodeSize,
    outOfBag: (wanted) => new Curve(calibration, scaling).quantiles(outOfBag, wanted),
  };
}
