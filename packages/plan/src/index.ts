export * from './groups.js';
export * from './options.js';
export * from './response.js';
export * from './roles.js';
export { sampleRows } from './sampling.js';
export * from './spec.js';
export * from './store.js';
export { blockLengthOf, seriesOf } from './time.js';
