export { runLocally } from './driver.js';
export { writeAtomically } from './files.js';
export { adoptFolder, claimFolder, FILES, storedBatch } from './folder.js';
export { Harvest } from './harvest.js';
export { checkJournal, Journal } from './journal.js';
export { lockFolder } from './lock.js';
export { RequestError, ThreadPool } from './pool.js';
export { openSource, readJson } from './reading.js';
