export { type Forecastable, sketchRows, withCorrections } from './adapting/corrected.js';
export { DAY, type Dated, followErrors, type Past, type Wanted } from './adapting/follow.js';
export { type Correction, type Sketch, UNCHANGED } from './adapting/sketch.js';
export * from './answers.js';
export { passes, type Side } from './chances.js';
