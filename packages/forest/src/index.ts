export { decodeForest, encodeForest } from './encoding.js';
export { type ForestSettings, fitOutOfBag, fitTrees, type Training } from './fit.js';
export type { Forecasts } from './forecasts.js';
export { KERNEL_VERSION, MISSING } from './kernel.js';
export { assembleForest, type Forest, Predictor } from './predict.js';
export {
  type Response,
  rankResponse,
  rankVariable,
  sequence,
  sortedPositions,
  type Variable,
  valuesAt,
} from './ranks.js';
export { fitRegression } from './regression.js';
export { autoNodeSize, type Blocks, type Sampling, sampleSize, shareOf } from './sampling.js';
