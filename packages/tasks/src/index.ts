export * from './columns.js';
export * from './effects.js';
export * from './frames.js';
export * from './memory.js';
export * from './model.js';
export * from './risk.js';
export * from './training.js';
