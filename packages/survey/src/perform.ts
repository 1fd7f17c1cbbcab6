// What a thread loads to perform the tasks that read a table in place.
export { planSample } from './planning.js';
export { openSlab } from './reader.js';
export { countStretch, sampleStretch } from './sampling.js';
