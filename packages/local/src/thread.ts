// A worker thread, which performs one task at a time. Columns and large pieces arrive as views of shared memory.
import { parentPort } from 'node:worker_threads';
import { errorMessage, InputError } from '@forestep/core';
import type { Columns } from '@forestep/fitting';
import { type Forecasted, type Forecasting, forecastRows } from '@forestep/forecasting';
import type { Task } from '@forestep/runs';
import type { Ahead, Report } from '@forestep/runs/ahead';
import { type Output, type Pieces, perform } from '@forestep/runs/perform';
import { type Access, Unreachable } from '@forestep/sources';

export type Request =
  | { task: Task; columns: Columns; pieces?: Pieces; access?: Access }
  | { ahead: Ahead; columns: Columns; pieces: Pieces; access?: Access }
  | { forecast: Forecasting };

/** A failure may be known to lie in the data, or in what this machine can reach. */
export interface Failure {
  error: string;
  cause?: 'data' | 'reach';
}

export type Reply = Output | Report | Forecasted | Failure;

/** A piece is handed over with its buffer, so it must have that to itself. */
function isolate(piece: Uint8Array): Uint8Array {
  const isAlone = piece.buffer instanceof ArrayBuffer && piece.length === piece.buffer.byteLength;
  return isAlone && !Buffer.isBuffer(piece) ? piece : new Uint8Array(piece);
}

parentPort?.on('message', async (request: Request) => {
  try {
    if ('forecast' in request) return parentPort?.postMessage(forecastRows(request.forecast));
    if ('ahead' in request) {
      // Only a cluster's threads need the procedures.
      const { runAhead } = await import('@forestep/runs/ahead');
      const report = await runAhead(request.ahead, request.columns, request.pieces, request.access);
      return parentPort?.postMessage(
        report,
        [...report.pieces.values()].map(({ buffer }) => buffer as ArrayBuffer),
      );
    }
    const started = performance.now();
    const output = await perform(request.task, request.columns, request.pieces, request.access);
    const piece = output.piece && isolate(output.piece);
    const milliseconds = performance.now() - started;
    parentPort?.postMessage({ ...output, piece, milliseconds }, piece ? [piece.buffer as ArrayBuffer] : []);
  } catch (error) {
    const isMemory = error instanceof WebAssembly.RuntimeError && error.message.includes('unreachable');
    const message = isMemory
      ? 'the forest does not fit in memory. Lower --max-sample, --score-rows or --trees'
      : errorMessage(error);
    const cause = error instanceof Unreachable ? 'reach' : error instanceof InputError ? 'data' : undefined;
    parentPort?.postMessage({ error: message, cause } satisfies Failure);
  }
});
