// The public library.
export { InputError, VERSION } from '@forestep/core';
export { loadModel, type ModelSource, saveModel } from '@forestep/daily/models';
export type { Estimate } from '@forestep/execution/estimate';
export type { Listeners } from '@forestep/execution/listeners';
export type { FittedGroups, FittedResult } from '@forestep/execution/outputs';
export { loadResult } from '@forestep/execution/stored';
export { type Document, type GroupedResult, type Model, type Progress, RunError } from '@forestep/runs';
export type { ExperimentResult } from '@forestep/simulation';
export type { CustomLoss, FrontierPoint, Labels, LateEntry, Result, Settings, Step, Worth } from '@forestep/stepwise';
export type { Size, StudyResult } from '@forestep/study';
export type { Cell, Data } from '@forestep/table';
export type {
  Comparison,
  EventScores,
  Fault,
  ScoreResult,
  Suspect,
  Verdict,
  Verification,
} from '@forestep/verification';
export { type EffectResult, effect } from './effect.js';
export { experiment } from './experiment.js';
export { features } from './features.js';
export { fit } from './fit.js';
export { type ColumnSummary, type Inspection, inspect } from './inspect.js';
export { cancel, type RunSummary, result, retry, runs, status } from './manage.js';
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
export { type Prediction, predict, predictCsv } from './predict.js';
export { type ReportOptions, report } from './report.js';
export { type RiskResult, risk } from './risk.js';
export { score } from './score.js';
export { estimate, select, submit } from './select.js';
export { simulate } from './simulate.js';
export { study, submitStudy } from './study.js';
