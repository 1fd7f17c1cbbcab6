export * from './html.js';
export { contentPolicy, page } from './page.js';
export { findLeadColumn } from './plots/groups.js';
export { timeSeries } from './plots/series.js';
export { riskByStep } from './plots/steps.js';
export { reportBody, reportHtml } from './report.js';
