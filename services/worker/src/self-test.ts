// A worker proves itself with two small fits whose answers are known. A machine that cannot fit, or that gives other bits,
// must not take work.
import { errorMessage, evenLevels, Random, range } from '@forestep/core';
import type { Task } from '@forestep/runs';
import type { Threads } from './performing.js';

/** The risks of an honest forest and of a quick model. They change only with `KERNEL_VERSION`. */
const KNOWN_RISKS = [0.11686148327185045, 0.10035875301541544];
const ROWS = 200;
const PATIENCE_MS = 60_000;

function makeSelfTest(): { tasks: Task[]; columns: Map<string, Float64Array> } {
  // `KNOWN_RISKS` follow from this seed and from the forest's `stream`.
  const random = new Random('trial');
  const [a, b] = range(2).map(() => Float64Array.from(range(ROWS), random.uniform));
  const y = a.map((value, row) => value + b[row] * random.uniform());
  const forest = {
    frame: { response: 'self-test y', rows: ROWS },
    inputs: ['self-test a', 'self-test b'].map((column) => ({ column, levels: 0 })),
    ...{ trees: 20, nodeSize: 10, sampleFraction: 0.5, levels: evenLevels(9), splitLevels: evenLevels(3) },
    ...{ seed: 1, stream: 'trial' },
  };
  return {
    tasks: [
      { kind: 'fit', id: 'honest', label: 'the self-test', forest: { ...forest, method: { name: 'honest' } } },
      { kind: 'score', id: 'quick', label: 'the self-test', forest: { ...forest, method: { name: 'boosted' } } },
    ],
    columns: new Map(Object.entries({ 'self-test a': a, 'self-test b': b, 'self-test y': y })),
  };
}

/** Returns what is wrong, if anything is. Every thread is tried, since memory may run out with the later ones. */
export async function runSelfTest(pool: Threads, stopping: AbortSignal): Promise<string | undefined> {
  const { tasks, columns } = makeSelfTest();
  const requests = tasks.map((task) => ({ task, columns }));
  const signal = AbortSignal.any([stopping, AbortSignal.timeout(PATIENCE_MS)]);
  try {
    for (const outputs of await Promise.all(range(pool.size).map(() => pool.run(requests, signal)))) {
      const risks = outputs.map(({ outcome }) => (outcome as { risk?: number }).risk ?? outcome).join(' and ');
      if (risks !== KNOWN_RISKS.join(' and ')) return `its self-test gave ${risks}, not ${KNOWN_RISKS.join(' and ')}`;
    }
    return undefined;
  } catch (error) {
    return `its self-test failed: ${errorMessage(error)}`;
  }
}
