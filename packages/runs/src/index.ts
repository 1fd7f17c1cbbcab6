export * from './assemble.js';
export * from './batch.js';
export * from './bundles.js';
export * from './custom-loss.js';
export * from './identity.js';
export * from './model.js';
export type { Output } from './perform.js';
export * from './progress.js';
export * from './run.js';
