export * from './csv.js';
export * from './groups.js';
export { availableMemory, LIMITS } from './limits.js';
export type { Cell, DataInMemory } from './memory.js';
export { findColumn, findColumns, knownNames, matchNames, numeric } from './names.js';
export * from './options.js';
export * from './read.js';
export { describeReading, type Expectation, type Reading, readingSchema } from './readings.js';
export * from './table.js';
