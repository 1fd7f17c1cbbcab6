// Loaded into a worker, this writes a line to the file RECORD for each task that its threads perform.
import { appendFileSync } from 'node:fs';
import { isMainThread, Worker } from 'node:worker_threads';

const asked = new WeakMap();
const { postMessage, emit } = Worker.prototype;

function describe({ task, pieces }) {
  const { stretch, rules } = task.rules ? task : (task.stretch ?? {});
  const rows = (stretch ?? []).flatMap(({ spans }) => spans).reduce((count, [from, to]) => count + to - from, 0);
  return {
    at: Date.now(),
    kind: task.kind,
    /** What a thread keeps from one task for the next. */
    shares: { score: task.forest?.stream, screen: task.forest?.stream, sweep: task.origin }[task.kind],
    cells: rows * (rules?.names.length ?? 0),
    pieces: [...(pieces ?? [])].map(([hash, { length }]) => [hash, length]),
  };
}

if (isMainThread) {
  Worker.prototype.postMessage = function (request, ...more) {
    if (request.task) asked.set(this, [...(asked.get(this) ?? []), describe(request)]);
    return postMessage.call(this, request, ...more);
  };
  Worker.prototype.emit = function (name, reply, ...more) {
    const task = name === 'message' && asked.get(this)?.shift();
    const done = task && { ...task, seconds: reply.milliseconds / 1000, written: reply.piece?.length ?? 0 };
    if (done) appendFileSync(process.env.RECORD, `${JSON.stringify(done)}\n`);
    return emit.call(this, name, reply, ...more);
  };
}
