export { type Forecastable, sketchRows, withCorrections } from './adapting/corrected.js';
export { followErrors, type Past, type Wanted } from './adapting/follow.js';
export { DAY, type Dated } from './adapting/rows.js';
export { type Correction, type Sketch, UNCHANGED } from './adapting/sketch.js';
export { assignSpells, findSpells, type Observation, type Spell } from './adapting/suspects.js';
export * from './answers.js';
export { passes, type Side } from './chances.js';
