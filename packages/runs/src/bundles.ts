// This module estimates how long tasks take, and decides which of them travel together. This only orders and packs
// work, and never changes an outcome.
import { listed, sum } from '@forestep/core';
import type { Task } from './task.js';

/** Estimates a task's time in milliseconds. */
export function estimateCost({ forest }: Task): number {
  const { trees, frame, scoreRows = frame.rows, inputs, method } = forest;
  const rows = Math.min(frame.rows, scoreRows);
  if (!method) return 1e-5 * trees * rows * (inputs.length + 3);
  if (method.name === 'model') return 5e-3 * rows * (inputs.length + 6) * (1 + trees / 300);
  return 4e-4 * frame.rows + 1.5e-6 * trees * rows * (inputs.length + 12);
}

/** Returns what a thread spends on the centre that a step's fits share, unless it has that already. */
function estimateCentreCost({ forest }: Task): number {
  return 2e-3 * forest.frame.rows * forest.inputs.length;
}

/** A bundle should take this long, so that its round trips hardly count. */
const BUNDLE_MS = 200;
/** Not even an idle thread is worth a shorter one. */
const SHORTEST_MS = 5;

/**
 * Packs a round's tasks into bundles, each for one thread. Candidates' fits are short and share a centre, so they go
 * together, but in enough bundles to occupy the `idle` threads. Any other task goes alone.
 */
export function bundleTasks(tasks: Task[], idle: number): Task[][] {
  const fits = tasks.filter(({ forest }) => forest.method?.name === 'candidate');
  const alone = tasks.filter(({ forest }) => forest.method?.name !== 'candidate').map((task) => [task]);
  if (fits.length === 0) return alone;
  const total = sum(fits.map(estimateCost));
  const needed = Math.ceil(total / Math.max(BUNDLE_MS, 2 * estimateCentreCost(fits[0])));
  const threads = Math.max(1, Math.min(idle, Math.floor(total / SHORTEST_MS)));
  const count = Math.min(fits.length, threads * Math.ceil(needed / threads));
  const edge = (bundle: number): number => Math.floor((bundle * fits.length) / count);
  return [...alone, ...Array.from({ length: count }, (_, bundle) => fits.slice(edge(bundle), edge(bundle + 1)))];
}

/** Names a bundle for messages. */
export function labelBundle(tasks: Pick<Task, 'label'>[]): string {
  return listed(
    tasks.map(({ label }) => label),
    3,
  );
}
