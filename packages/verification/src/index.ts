export type { Comparison, Rival } from './comparisons.js';
export type { EventScores } from './events.js';
export type { Fault, Suspect, Verdict } from './faults.js';
export { SCORED_LEVELS, type ScoredRow } from './rows.js';
export * from './summary.js';
export { describeFault, driftText, listFaults } from './telling.js';
export * from './wording.js';
