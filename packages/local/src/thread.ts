// A worker thread: performs one task at a time. Columns arrive as views of shared memory, not as copies.
import { parentPort } from 'node:worker_threads';
import { messageOf } from '@forestep/core';
import type { Task } from '@forestep/runs';
import { type Output, perform } from '@forestep/runs/perform';
import type { Columns } from '@forestep/tasks';

export interface Request {
  task: Task;
  columns: Columns;
}

export type Reply = Output | { error: string };

parentPort?.on('message', async ({ task, columns }: Request) => {
  try {
    const output = await perform(task, columns);
    parentPort?.postMessage(output, output.forest ? [output.forest.buffer as ArrayBuffer] : []);
  } catch (error) {
    const isMemory = error instanceof WebAssembly.RuntimeError && error.message.includes('unreachable');
    const message = isMemory
      ? 'the forest does not fit in memory. Lower --max-sample, --score-rows or --trees'
      : messageOf(error);
    parentPort?.postMessage({ error: message });
  }
});
