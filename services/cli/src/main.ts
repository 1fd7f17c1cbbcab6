#!/usr/bin/env node
import { startSpareThread } from '@forestep/local/spawn';

// A thread takes about as long to load as the rest of the program, so the first one starts now.
const [command] = process.argv.slice(2);
if (command === 'select' || command === 'risk') startSpareThread();
await import('./run.js');
