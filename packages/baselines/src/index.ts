export * from './backward.js';
