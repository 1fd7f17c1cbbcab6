// Preloaded into a worker, so that the product needs no hook for tests. It acts on tasks with the given label, or on
// all but a worker's self-test: throw, exit (the thread), kill (the process), hang, slow, or instant (a made-up risk at no cost).
// Tasks with the label in SABOTAGE_LONG take three seconds. A run that goes ahead counts as having each candidate's task,
// and a slow one reports after eight fits.
import { isMainThread, parentPort } from 'node:worker_threads';

const { SABOTAGE: how, SABOTAGE_LABEL: label, SABOTAGE_LONG: long } = process.env;
const block = (ms) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);

const labelsOf = ({ task, ahead }) => (task ? [task.label] : ahead.spec.candidates.map(({ name }) => name));
const isTarget = (own) => (label ? own === label : own !== 'the self-test');

if (!isMainThread) {
  const on = parentPort.on.bind(parentPort);
  parentPort.on = (event, listener) =>
    on(event, (message) => {
      if (event !== 'message') return listener(message);
      if (labelsOf(message).includes(long)) block(3000);
      if (!labelsOf(message).some(isTarget)) return listener(message);
      if (how === 'throw') throw new Error('sabotage');
      if (how === 'exit') process.exit(7);
      if (how === 'kill') process.kill(process.pid, 'SIGKILL');
      if (how === 'instant') return parentPort.postMessage({ outcome: 1 });
      let fits = 0;
      if (message.ahead) message.ahead.milliseconds = { valueOf: () => (++fits < 8 ? Number.POSITIVE_INFINITY : 0) };
      block(how === 'hang' ? undefined : message.ahead ? 300 : 60);
      return listener(message);
    });
}
