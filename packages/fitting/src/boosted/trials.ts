// The out-of-bag forecasts of one candidate's trial.
import { mean, Random } from '@forestep/core';
import { atScored, layGroundwork, leafSettings, restore, tryCandidate } from '@forestep/model';
import type { ForestDesign } from '@forestep/stepwise';
import { censor } from '../bounds.js';
import { cached, type Supplies } from '../columns.js';
import type { Risk } from '../fitter.js';
import { levelsToScore, riskOfQuantiles, type Scored, scoreSample } from '../losses.js';
import { readSearchCentre } from './centres.js';
import { asBoosted, type DesignedSample, prepareSample } from './samples.js';

/**
 * All fits of a step draw the same rows for their trees, so that candidates and shadows differ by their columns alone.
 * Each step draws anew. The quantiles are standardized.
 */
function runTrial(
  design: ForestDesign,
  supplies: Supplies,
  levels: readonly number[],
): { sample: DesignedSample; quantiles: Float64Array } {
  const { entrants = 0, centre } = asBoosted(design).method;
  const whole = prepareSample(design, supplies.columns);
  const count = whole.inputs.length - entrants;
  const sample = { ...whole, inputs: whole.inputs.slice(0, count) };
  const groundwork = cached([sample.key, 'groundwork', centre, design.inputs.slice(0, count)], () =>
    layGroundwork(sample.inputs, readSearchCentre(design, sample, supplies)),
  );
  const { trees, sampleFraction, maxSample, mtry, splitLevels } = design;
  const quantiles = tryCandidate(sample, groundwork, whole.inputs.slice(count), {
    ...leafSettings(design.nodeSize),
    ...{ trees, sampleFraction, maxSample, mtry, levels, splitLevels },
    seed: new Random(design.seed, 'candidates', count).seed(),
  });
  return { sample, quantiles };
}

export function forecastTrial(design: ForestDesign, supplies: Supplies, levels: readonly number[]): Scored {
  const { sample, quantiles } = runTrial(design, supplies, levels);
  return scoreSample(sample, restore(quantiles, sample.response), levels);
}

/**
 * Where another scale suits a response, a few huge rows would decide every contest. The best quantile is the same on
 * any scale, so pinball losses are then taken on that one, and given the size that they have on the response's.
 */
export function tryOut(design: ForestDesign, supplies: Supplies): Risk {
  const { scale = 'plain' } = asBoosted(design).method;
  const levels = levelsToScore(design);
  if (scale === 'plain' || design.scoring !== undefined)
    return riskOfQuantiles(design, forecastTrial(design, supplies, levels));
  const { sample, quantiles } = runTrial(design, supplies, levels);
  const { observed, response, weights } = sample;
  censor(quantiles, [response.values[0], response.values[response.values.length - 1]]);
  const { size } = cached([sample.key, 'size', scale], () => {
    const median = observed[observed.length >> 1];
    return { size: mean(observed.map((value) => Math.abs(value - median))) };
  });
  const scored = {
    observed: atScored(response.values, sample),
    weights: weights && atScored(weights, sample),
    quantiles,
    levels,
  };
  return { risk: size * riskOfQuantiles(design, scored).risk };
}
