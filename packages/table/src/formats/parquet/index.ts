// Parquet that is read in place. This is an entry of its own, so that other runs never load its libraries, and
// the public types never name them.
export { nameColumns, readCatalogue } from './catalogue.js';
export { listColumns } from './columns.js';
export { listChunks } from './footer.js';
export { glanceAt } from './glance.js';
export { openPortion, ParquetSample, ParquetStretch } from './stretch.js';
