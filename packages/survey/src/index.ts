export { type Surveyed, surveyAndFit, surveyedSchema } from './procedure.js';
export { packSent } from './sent.js';
export * from './survey.js';
export * from './tasks.js';
