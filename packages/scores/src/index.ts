export * from './calibration.js';
export * from './distribution.js';
export * from './limits.js';
export * from './places.js';
