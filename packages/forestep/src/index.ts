// The public library.
export { InputError, VERSION } from '@forestep/core';
export { type GroupedResult, type Model, type Progress, RunError } from '@forestep/runs';
export type { Result, Settings, Step } from '@forestep/stepwise';
export type { Cell, Data } from '@forestep/table';
export { cancel, type RunSummary, result, retry, runs } from './cluster.js';
export type { Estimate } from './estimate.js';
export { type ColumnSummary, type Inspection, inspect } from './inspect.js';
export { loadModel, type ModelSource, saveModel } from './models.js';
export type {
  InspectOptions,
  Listeners,
  PredictOptions,
  ResultOptions,
  RiskOptions,
  RunsOptions,
  SelectOptions,
} from './options.js';
export { type Prediction, predict, predictCsv } from './predict.js';
export { type RiskResult, risk } from './risk.js';
export { estimate, select, submit } from './select.js';
export { type SimulateOptions, simulate } from './simulate.js';
