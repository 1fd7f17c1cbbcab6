// A sketch of a model is a quick centre with a quick forest of its residuals. It costs a small part of a whole model, and
// is enough to compare sets of variables, or scales.
import { pinballByLevel, range, sum } from '@forestep/core';
import { type RandomizedSettings, valuesAt } from '@forestep/forest';
import { joinFolds } from './centre/centre.js';
import { extendCentre } from './centre/search.js';
import { prepareJudge } from './fit.js';
import { type ForestOptions, planResiduals } from './forests.js';
import { findResiduals, leafSettings, quickQuantiles } from './residuals.js';
import type { Scale } from './response.js';
import { atScored, listFolds, type Sample } from './sample.js';

export interface SketchSettings extends ForestOptions {
  nodeSize: number;
  /** Whether smaller nodes are tried too, in both kinds of forest. */
  tunesNodeSize?: boolean;
  splitLevels: readonly number[];
}

/**
 * Small leaves suit many variables that act on the spread. With few variables they are noisy, and any further one would
 * seem to help by making the trees differ.
 */
const SMALLER_NODES = 4;

/**
 * A forest of the responses finds what many weak variables know together, which a hasty centre misses. Without it, a
 * selection would stop too early. With many rows the centre finds that too.
 */
const RESPONSES = { weight: 0.6, nodeSize: 4, mostRows: 10_000 };

function sketchResponses(
  sample: Sample,
  drawing: Omit<RandomizedSettings, keyof ReturnType<typeof leafSettings>>,
  { splitLevels, nodeSize }: SketchSettings,
  levels: readonly number[],
): Float64Array {
  const { inputs, blocks, weights, scored, response } = sample;
  const plain = findResiduals(sample, new Float64Array(response.values.length), splitLevels);
  // Few variables make the trees alike, so there small nodes would only be noisy.
  const size = Math.max(RESPONSES.nodeSize, Math.ceil(nodeSize / inputs.length ** 2));
  return quickQuantiles(
    { variables: inputs, blocks, weights, scored },
    { ...plain, scores: [plain.values] },
    { ...drawing, ...leafSettings(size), mtry: drawing.mtry ?? Math.ceil(inputs.length / 2) },
    levels,
  );
}

/** Returns the scored rows' out-of-bag quantiles around these standardized centres, on the response's scale. */
export function sketchForecasts(
  sample: Sample,
  centres: Float64Array,
  settings: SketchSettings,
  levels: readonly number[],
): Float64Array {
  const residuals = findResiduals(sample, centres, settings.splitLevels);
  const { training, common } = planResiduals(sample, residuals, settings);
  const { nodeSize, tunesNodeSize, trees } = settings;
  const sizes = tunesNodeSize ? [nodeSize, Math.ceil(nodeSize / SMALLER_NODES)] : [nodeSize];
  const tried = sizes.map((size) =>
    quickQuantiles(training, residuals, { ...common, ...leafSettings(size), trees }, levels),
  );
  if (tunesNodeSize && sample.inputs.length > 0 && centres.length < RESPONSES.mostRows) {
    const direct = sketchResponses(sample, { ...common, trees }, settings, levels);
    tried.push(tried[0].map((value, at) => value + RESPONSES.weight * (direct[at] - value)));
  }
  // The judge leaves them on the response's scale.
  const losses = tried.map(prepareJudge(sample, levels));
  return tried[losses.reduce((best, loss, at) => (loss < losses[best] ? at : best), 0)];
}

/** Another scale has to lower the risk by this share over the root of the rows. Less would often follow their noise. */
const LEAST_GAIN = 0.6;
/** From this many rows on, two folds favour the same scale as five, in a quarter of the time. */
const ROWS_FOR_TWO_FOLDS = 1000;

/**
 * Returns the scale whose sketch forecasts best. The samples differ only in their scale, and the plain one comes first. A
 * few huge responses would decide the loss alone, so that of their roots counts as much.
 */
export function chooseScale(samples: Sample[], settings: SketchSettings, levels: readonly number[]): Scale {
  const [plain] = samples;
  const weights = plain.weights && atScored(plain.weights, plain);
  const observed = atScored((samples.at(-1) as Sample).response.observed, plain);
  const root = (values: Float64Array): Float64Array => values.map((value) => Math.sqrt(Math.max(0, value)));
  const { ofRow } = plain.folds;
  const folds =
    ofRow.length < ROWS_FOR_TWO_FOLDS
      ? plain.folds
      : listFolds(
          ofRow.map((fold) => fold % 2),
          2,
        );
  const losses = samples.map((sample, index) => {
    const predictions = extendCentre({ ...sample, folds }, range(folds.count), undefined, settings);
    const heldOut = predictions.map((own, fold) => valuesAt(own, folds.each[fold].heldOut));
    const quantiles = sketchForecasts(sample, joinFolds(folds, heldOut), settings, levels);
    const loss = sum(pinballByLevel({ observed, weights, levels, quantiles }));
    const ofRoots = sum(pinballByLevel({ observed: root(observed), weights, levels, quantiles: root(quantiles) }));
    return Math.sqrt(loss * ofRoots) * (index > 0 ? 1 + LEAST_GAIN / Math.sqrt(ofRow.length) : 1);
  });
  return samples[Math.max(0, losses.indexOf(Math.min(...losses)))].response.scale;
}
