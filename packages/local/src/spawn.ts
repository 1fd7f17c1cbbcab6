// Starts threads. This file imports nothing of ours, so the command line can use it before it has loaded the rest.
import { Worker } from 'node:worker_threads';

/** The bundle puts thread.js beside every other file. */
const THREAD_FILE = new URL('./thread.js', import.meta.url);

const spares: Worker[] = [];

function spawn(): Worker {
  // The parent's flags are not for the thread: --input-type, for one, would stop it from loading a file.
  return new Worker(THREAD_FILE, { execArgv: [], env: { ...process.env } });
}

/** Starts a thread that loads while the caller does. It keeps no process alive until it is taken. */
export function startSpareThread(): void {
  const thread = spawn().on('error', () => spares.splice(0));
  thread.unref();
  spares.push(thread);
}

export function takeThread(): Worker {
  const thread = spares.shift() ?? spawn();
  thread.ref();
  return thread;
}
