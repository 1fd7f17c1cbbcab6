export * from './access.js';
export * from './files.js';
export * from './listing.js';
export { isInStore } from './locations.js';
export { type StoredFile, storedFileSchema, Unreachable } from './stored-file.js';
