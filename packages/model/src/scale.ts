// Whether a response is best learned as it is, as its root or as its logarithm.
import { pinballByLevel, sum } from '@forestep/core';
import { forecastQuickly, type QuickSettings } from './quick.js';
import { restore, type Scale } from './response.js';
import { atScored, type Sample } from './sample.js';

/** Another scale has to lower the risk by this share over the root of the rows. Less would often follow their noise. */
const LEAST_GAIN = 0.6;

/**
 * Returns the scale whose quick model forecasts best. The samples differ only in their scale, and the plain one comes
 * first. A few huge responses would decide the loss alone, so that of their roots counts as much.
 */
export function chooseScale(samples: Sample[], settings: QuickSettings, levels: readonly number[]): Scale {
  const [plain] = samples;
  const weights = plain.weights && atScored(plain.weights, plain);
  const observed = atScored((samples.at(-1) as Sample).response.observed, plain);
  const root = (values: Float64Array): Float64Array => values.map((value) => Math.sqrt(Math.max(0, value)));
  const losses = samples.map((sample, index) => {
    const quantiles = restore(forecastQuickly(sample, settings, levels), sample.response);
    const loss = sum(pinballByLevel({ observed, weights, levels, quantiles }));
    const ofRoots = sum(pinballByLevel({ observed: root(observed), weights, levels, quantiles: root(quantiles) }));
    return Math.sqrt(loss * ofRoots) * (index > 0 ? 1 + LEAST_GAIN / Math.sqrt(plain.folds.ofRow.length) : 1);
  });
  return samples[Math.max(0, losses.indexOf(Math.min(...losses)))].response.scale;
}
