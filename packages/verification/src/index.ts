export type { Comparison, Rival } from './comparisons.js';
export type { EventScores } from './events.js';
export { SCORED_LEVELS, type ScoredRow } from './rows.js';
export * from './summary.js';
export type { Fault, Verdict } from './verdict.js';
export * from './wording.js';
