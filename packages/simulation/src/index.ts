export * from './options.js';
export * from './result.js';
export * from './tables.js';
export * from './trial.js';
export * from './wording.js';
