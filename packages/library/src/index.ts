// The public library.
export { InputError, VERSION } from '@forestep/core';
export { type Document, type GroupedResult, type Model, type Progress, RunError } from '@forestep/runs';
export type { ExperimentResult } from '@forestep/simulation';
export type { CustomLoss, FrontierPoint, Labels, Result, Settings, Step, Worth } from '@forestep/stepwise';
export type { Size, StudyResult } from '@forestep/study';
export type { Cell, Data } from '@forestep/table';
export type { Comparison, EventScores, Fault, ScoreResult, Verdict, Verification } from '@forestep/verification';
export { result } from './cluster.js';
export { type Prediction, predict, predictCsv } from './daily/predict.js';
export { score } from './daily/score.js';
export { type EffectResult, effect } from './effect.js';
export type { Estimate } from './estimate.js';
export { experiment } from './experiment.js';
export { features } from './features.js';
export { fit } from './fit.js';
export { type ColumnSummary, type Inspection, inspect } from './inspect.js';
export type { Listeners } from './listeners.js';
export { cancel, type RunSummary, retry, runs } from './manage.js';
export { loadModel, type ModelSource, saveModel } from './models.js';
export type {
  EffectOptions,
  ExperimentOptions,
  FeaturesOptions,
  FitOptions,
  InspectOptions,
  PredictOptions,
  ResultOptions,
  RiskOptions,
  RunsOptions,
  ScoreOptions,
  SelectOptions,
  SimulateOptions,
  StudyOptions,
} from './option-types.js';
export type { FittedGroups, FittedResult } from './outputs.js';
export { loadResult, type ReportOptions, report } from './report.js';
export { type RiskResult, risk } from './risk.js';
export { estimate, select, submit } from './select.js';
export { simulate } from './simulate.js';
export { study, submitStudy } from './study.js';
