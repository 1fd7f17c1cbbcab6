export type { Update } from './browser/live.js';
export * from './html.js';
export { allowScripts, contentPolicy, drawScript, page } from './page.js';
export { stepsTable } from './pages/selection.js';
export { findLeadColumn, sortCells } from './plots/groups.js';
export { timeSeries } from './plots/series.js';
export { riskByStep } from './plots/steps.js';
export { reportBody, reportHtml } from './report.js';
export { findMatches } from './search.js';
