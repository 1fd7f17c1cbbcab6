export { type Groundwork, layGroundwork, tryCandidate } from './candidate.js';
export { type Centre, fitCentre } from './centre.js';
export { findPiles } from './domain.js';
export { encodeModel, openForecaster, type Seen } from './encoding.js';
export { type Fitted, type FittedModel, fitModel, pickLevels, withMedian } from './fit.js';
export { findKeys, type Input, type InputScale, learnScale } from './inputs.js';
export { type Forecaster, ModelPredictor } from './predict.js';
export { leafSettings } from './residuals.js';
export { dealFolds, type Sample, standardize } from './sample.js';
