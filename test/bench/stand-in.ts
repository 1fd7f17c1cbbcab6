// A real worker whose threads are stand-ins: each gives a recorded outcome after the recorded time.
// Arguments: Redis's URL, the recording's file, the number of threads, and the factor on the recorded times.
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { deserialize } from 'node:v8';
import { workerOptions } from '@forestep/cluster/options';
import { sum } from '@forestep/core';
import { MODEL_TASK } from '@forestep/runs';
import { perform } from '@forestep/runs/perform';
import { runWorker } from '@forestep/worker';

const [redis, file, ...numbers] = process.argv.slice(2);
const [size, stretch] = numbers.map(Number);
const { outputs, packedModel } = deserialize(readFileSync(file));
const trials = new Map();

function replay(request) {
  if (!request.ahead)
    return { ...outputs.get(request.task.id), milliseconds: stretch * outputs.get(request.task.id).milliseconds };
  const rest = [...outputs].filter(([id]) => !request.ahead.outcomes.has(id));
  return {
    outcomes: rest.map(([id, { outcome }]) => [id, outcome]),
    pieces: new Map([[outputs.get(MODEL_TASK).outcome.piece, packedModel]]),
    milliseconds: stretch * sum(rest.map(([, { milliseconds }]) => milliseconds)),
  };
}

/** The worker's trial is fitted for real, once. */
function fitTrial({ task, columns, pieces }) {
  const key = JSON.stringify(task);
  if (!trials.has(key)) trials.set(key, perform(task, columns, pieces));
  return trials.get(key);
}

const waiting = [];
const pool = {
  size,
  busyThreads: 0,
  warm() {},
  close() {},
  async run(requests) {
    if (requests[0].task?.label === 'the trial') return Promise.all(requests.map(fitTrial));
    if (pool.busyThreads < size) pool.busyThreads++;
    else await new Promise((resolve) => waiting.push(resolve));
    const replies = requests.map(replay);
    await sleep(sum(replies.map(({ milliseconds }) => milliseconds)));
    if (waiting.length > 0) waiting.shift()();
    else pool.busyThreads--;
    return replies;
  },
};

await runWorker(workerOptions.parse({ redis }), new AbortController().signal, pool);
