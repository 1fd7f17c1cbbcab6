// Starts and ends threads. This file imports nothing of ours, so the command line can use it before it has
// loaded the rest.
//
// A thread is never ended just after it worked. V8 may still be compiling for it in the background, and Node 20 then
// aborts the whole process. So a thread rests first, without keeping the process alive; when the process ends by
// itself, Node waits for the compiler.
import { Worker } from 'node:worker_threads';

/** The bundle puts thread.js beside every other file. */
const THREAD_FILE = new URL('./thread.js', import.meta.url);
const REST_MS = 1000;
/** V8 would reserve 512 MB of addresses for each thread's compiled code, which counts against "ulimit -v". */
const RESERVATIONS = { codeRangeSizeMb: 64 };

/** The threads that have no owner. Each has a timer that will end it. */
const spares = new Map<Worker, NodeJS.Timeout | undefined>();

function spawn(): Worker {
  // The parent's flags are not for the thread: --input-type, for one, would stop it from loading a file.
  const thread = new Worker(THREAD_FILE, { execArgv: [], env: { ...process.env }, resourceLimits: RESERVATIONS });
  const forget = (): boolean => spares.delete(thread);
  return thread.on('error', forget).on('exit', forget);
}

/** Starts a thread that loads while the caller does. It keeps no process alive until it is taken. */
export function startSpareThread(): void {
  const thread = spawn();
  thread.unref();
  spares.set(thread, undefined);
}

export function takeThread(): Worker {
  const [thread = spawn()] = spares.keys();
  clearTimeout(spares.get(thread));
  spares.delete(thread);
  thread.ref();
  return thread;
}

/** Ends a thread after its rest. One that `isIdle` may be taken again until then, which saves starting another. */
export function retireThread(thread: Worker, isIdle: boolean): void {
  const timer = setTimeout(() => {
    spares.delete(thread);
    void thread.terminate();
  }, REST_MS).unref();
  thread.unref();
  if (isIdle) spares.set(thread, timer);
}
