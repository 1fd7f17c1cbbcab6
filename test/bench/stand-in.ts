// A real worker whose threads are stand-ins: each gives a recorded outcome after the recorded time.
// Arguments: Redis's URL, the recording's file, the number of threads, and how many times as long they take.
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { deserialize } from 'node:v8';
import { workerOptions } from '@forestep/cluster/options';
import { sum } from '@forestep/core';
import { MODEL_TASK } from '@forestep/runs';
import { perform } from '@forestep/runs/perform';
import { runWorker } from '@forestep/worker';

const [redis, file, ...numbers] = process.argv.slice(2);
const [size, slowdown] = numbers.map(Number);
const { outputs, packedModel } = deserialize(readFileSync(file));
const selfTests = new Map();

/** Running ahead stops where `runAhead` would. */
function replay({ task, ahead }) {
  if (task) return outputs.get(task.id);
  const report = { outcomes: [], pieces: new Map(), milliseconds: 0 };
  for (const [id, { outcome, piece, milliseconds, opensLargeRound }] of outputs) {
    if (ahead.outcomes.has(id)) continue;
    if (report.outcomes.length > 0 && (opensLargeRound || report.milliseconds > ahead.milliseconds)) return report;
    report.outcomes.push([id, outcome]);
    report.milliseconds += milliseconds;
    if (piece) report.pieces.set(outcome.piece, piece);
  }
  return { ...report, pieces: new Map([[outputs.get(MODEL_TASK).outcome.piece, packedModel]]) };
}

/** The worker's self-test is fitted for real, once. */
function fitSelfTest({ task, columns, pieces }) {
  const key = JSON.stringify(task);
  if (!selfTests.has(key)) selfTests.set(key, perform(task, columns, pieces));
  return selfTests.get(key);
}

const waiting = [];
const pool = {
  size,
  busyThreads: 0,
  warm() {},
  close() {},
  async run(requests) {
    if (requests[0].task?.label === 'the self-test') return Promise.all(requests.map(fitSelfTest));
    if (pool.busyThreads < size) pool.busyThreads++;
    else await new Promise((resolve) => waiting.push(resolve));
    const replies = requests.map(replay).map((reply) => ({ ...reply, milliseconds: slowdown * reply.milliseconds }));
    await sleep(sum(replies.map(({ milliseconds }) => milliseconds)));
    if (waiting.length > 0) waiting.shift()();
    else pool.busyThreads--;
    return replies;
  },
};

await runWorker(workerOptions.parse({ redis }), new AbortController().signal, pool);
