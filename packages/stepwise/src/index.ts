export * from './final.js';
export * from './fits.js';
export * from './options.js';
export * from './result.js';
export * from './select.js';
export * from './settings.js';
export * from './spec.js';
export * from './wording.js';
