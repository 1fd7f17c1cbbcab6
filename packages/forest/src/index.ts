export { Booster, type BoostingSettings, wordsPerBoostedTree } from './boosting.js';
export { byteReader, joinBytes } from './bytes.js';
export { decodeForest, encodeForest } from './encoding.js';
export { type ForestSettings, fitOutOfBag, fitTrees, listUnits, type Training } from './fit.js';
export type { Forecasts } from './forecasts.js';
export { MISSING } from './kernel.js';
export { countWeights, initialWeights, Network, type NetworkInputs } from './network.js';
export { packBoostedTrees, packTrees, unpackBoostedTrees, unpackTrees } from './packing.js';
export { assembleForest, type Forest, Predictor, Router } from './predict.js';
export {
  fitHistograms,
  fitRandomizedTrees,
  HISTOGRAM_BINS,
  type Histogram,
  type RandomizedSettings,
  type RandomizedTraining,
} from './randomized.js';
export {
  keysAt,
  type Response,
  rankResponse,
  rankVariable,
  sequence,
  sortedKeys,
  sortedPositions,
  sortedSingles,
  type Variable,
  valuesAt,
} from './ranks.js';
export { fitRegression } from './regression.js';
export { countCoefficients, type Design, Ridge } from './ridge.js';
export { autoNodeSize, type Blocks, countShare, type Sampling, sampleSize } from './sampling.js';
export { CELL_PLACES, COUNT_MARK, extendBasis, Summer } from './screening.js';
export type { Trees } from './trees.js';
