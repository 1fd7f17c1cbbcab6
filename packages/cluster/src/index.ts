export { type Address, addressOf } from './address.js';
export { fetchColumn, writeChunks } from './chunks.js';
export * from './client.js';
export { createConnection, refusalOf } from './connection.js';
export * from './options.js';
export * from './outcomes.js';
export * from './queue.js';
export * from './service.js';
export { repliesOf, runIdOf, Store } from './store.js';
