export * from './memory.js';
export * from './model.js';
export * from './risk.js';
export * from './training.js';
