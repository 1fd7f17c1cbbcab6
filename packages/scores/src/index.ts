export * from './calibration.js';
export * from './distribution.js';
