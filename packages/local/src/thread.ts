// This is a worker thread, which performs one task at a time. Columns arrive as views of shared memory, not as copies.
import { parentPort } from 'node:worker_threads';
import { errorMessage } from '@forestep/core';
import type { Columns } from '@forestep/fitting';
import { type Forecasted, type Forecasting, forecastRows } from '@forestep/forecasting';
import type { Task } from '@forestep/runs';
import { type Output, perform } from '@forestep/runs/perform';

export type Request = { task: Task; columns: Columns } | { forecast: Forecasting };

export type Reply = Output | Forecasted | { error: string };

parentPort?.on('message', async (request: Request) => {
  try {
    if ('forecast' in request) return parentPort?.postMessage(forecastRows(request.forecast));
    const started = performance.now();
    const output = { ...(await perform(request.task, request.columns)), milliseconds: performance.now() - started };
    parentPort?.postMessage(output, output.forest ? [output.forest.buffer as ArrayBuffer] : []);
  } catch (error) {
    const isMemory = error instanceof WebAssembly.RuntimeError && error.message.includes('unreachable');
    const message = isMemory
      ? 'the forest does not fit in memory. Lower --max-sample, --score-rows or --trees'
      : errorMessage(error);
    parentPort?.postMessage({ error: message });
  }
});
