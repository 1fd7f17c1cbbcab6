export * from './errors.js';
export * from './formats.js';
export * from './options.js';
export * from './procedure.js';
export * from './random.js';
export * from './statistics.js';
export * from './version.js';
export * from './words.js';
