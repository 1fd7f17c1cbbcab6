// Parquet that is read in place. This is an entry of its own, so that other runs never load its libraries.
export { type Catalogue, nameColumns, readCatalogue } from './catalogue.js';
export { listChunks, listStoredColumns } from './footer.js';
export { type Glance, glanceAt } from './glance.js';
export { openPortion, ParquetSample, ParquetStretch, type Reach } from './stretch.js';
