export { packValue, unpackValue } from './arrays.js';
export { blendStrands, type FittedCentre, fitCentre, joinFolds } from './centre/centre.js';
export { fitStrands, LEARNER_NAMES, LEARNERS, listLearners, type Strand } from './centre/learners.js';
export { packSlab, type Slab, takeTurn } from './centre/streaming.js';
export { findPiles, type GivenLimits, isAmount } from './domain.js';
export { encodeModel } from './encoding.js';
export { type Experience, experienceSchema, type Habit, WEEK } from './experience.js';
export { type Fitted, type FittedModel, fitModel, type ModelSettings } from './fit.js';
export type { Forecaster, Opened, ResponseScale, Seen } from './forecaster.js';
export { findKeys, type Input, type InputScale, learnInputScale, scaleInput } from './inputs.js';
export { openForecaster } from './opening.js';
export { describeScale, findCellLevels, fromQuantiles, ModelPredictor } from './predict.js';
export { pickLevels, withMedian } from './quantiles.js';
export { forecastQuickly } from './quick.js';
export {
  destandardize,
  fromScale,
  listScales,
  restore,
  SCALES,
  type Scale,
  scalingSchema,
  standardize,
  toScale,
} from './response.js';
export { atScored, dealFolds, dealUnits, FOLDS, listFolds, type Sample } from './sample.js';
export { chooseScale } from './scale.js';
export { type Binned, binInput } from './screen/binning.js';
export { findLeftover, type Leftover, shuffleLeftover } from './screen/leftover.js';
export { Screen } from './screen/screen.js';
export { Bins, countErrors, findErrors, findSuspectBin, fitPilot } from './screen/sweep.js';
export { type Extremes, isExplained, learnTaming, tame } from './wild.js';
