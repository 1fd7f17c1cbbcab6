export { alignDirections, alignTarget, vectorNames, warnOfDirections } from './angles.js';
export * from './apply.js';
export { adviseCalendar } from './calendar.js';
export { componentsSchema } from './components.js';
export { type Ensemble, findMembers, summaryNames } from './ensembles.js';
export * from './join.js';
export * from './options.js';
export * from './recipe.js';
export { findSeasonYear, isInSeason, type Season } from './season.js';
