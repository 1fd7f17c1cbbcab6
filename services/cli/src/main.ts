#!/usr/bin/env node
import { startSpareThread } from '@forestep/local/spawn';
import { followLauncher, needsRelaunch, relaunch } from './relaunch.js';

if (needsRelaunch()) relaunch();
else {
  followLauncher();
  // A thread takes about as long to load as the rest of the program, so the first one starts now.
  if (['select', 'fit', 'risk'].includes(process.argv[2])) startSpareThread();
  await (process.argv[2] === 'bridge' ? import('./bridge/main.js') : import('./run.js'));
}
