// This module makes the out-of-bag forecasts of one candidate's fit.
import { Random } from '@forestep/core';
import { layGroundwork, leafSettings, tryCandidate } from '@forestep/model';
import type { ForestDesign } from '@forestep/stepwise';
import { type Columns, cached } from './columns.js';
import { levelsToScore, type Scored, scoreSample } from './losses.js';
import { prepareCentre, prepareSample } from './samples.js';

/**
 * All fits of a step draw the same rows for their trees, so that candidates and shadows differ by their columns alone.
 * Each step draws anew.
 */
export function forecastCandidate(plan: ForestDesign, entrants: number, columns: Columns): Scored {
  const whole = prepareSample(plan, columns);
  const count = whole.inputs.length - entrants;
  const sample = { ...whole, inputs: whole.inputs.slice(0, count) };
  const centre = prepareCentre(plan, sample);
  const groundwork = cached([centre.key, 'groundwork'], () => layGroundwork(sample.inputs, centre.fit().outOfFold));
  const { trees, sampleFraction, maxSample, mtry, splitLevels } = plan;
  const levels = levelsToScore(plan);
  const quantiles = tryCandidate(sample, groundwork, whole.inputs.slice(count), {
    ...leafSettings(plan.nodeSize),
    ...{ trees, sampleFraction, maxSample, mtry, levels, splitLevels },
    seed: new Random(plan.seed, 'candidates', count).seed(),
  });
  return scoreSample(sample, quantiles, levels);
}
