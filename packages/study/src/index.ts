export * from './assemble.js';
export * from './experiment.js';
export * from './fold.js';
export * from './folds.js';
export * from './options.js';
export * from './result.js';
export * from './simulation.js';
export { frequenciesOf } from './verification.js';
export * from './wording.js';
