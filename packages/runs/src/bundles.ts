// How long tasks take, and which of them travel together. This only orders and packs work, and never changes an outcome.
import { listed, sum } from '@forestep/core';
import { fitterOf } from '@forestep/fitting';
import type { Task } from './task.js';

/** Reading a cell and typing it take about this long. */
const MS_A_CELL = 4e-5;

/** Estimates a task's time in milliseconds. */
export function estimateCost(task: Task): number {
  if ('cells' in task) return 1 + MS_A_CELL * task.cells;
  if ('slab' in task) return 1 + MS_A_CELL * task.rows * Object.keys(task.columns).length;
  const { kind, forest } = task;
  return fitterOf(forest).cost(kind === 'evaluation' || kind === 'regression' ? 'other' : kind, forest);
}

/** A bundle should take this long, so that its round trips hardly count. */
const BUNDLE_MS = 200;
/** Not even an idle thread is worth a shorter one. */
const SHORTEST_MS = 5;

function isShort(task: Task): boolean {
  return 'forest' in task && fitterOf(task.forest).shortTasks.includes(task.kind);
}

/**
 * Packs a round's tasks into bundles, each for one thread. Short tasks share their columns and their centre, so they go
 * together, but in enough bundles to occupy the `idle` threads. Any other task goes alone.
 */
export function bundleTasks(tasks: Task[], idle: number): Task[][] {
  const short = tasks.filter(isShort);
  const alone = tasks.filter((task) => !isShort(task)).map((task) => [task]);
  if (short.length === 0) return alone;
  const total = sum(short.map(estimateCost));
  const needed = Math.ceil(total / BUNDLE_MS);
  const threads = Math.max(1, Math.min(idle, Math.floor(total / SHORTEST_MS)));
  const count = Math.min(short.length, threads * Math.ceil(needed / threads));
  const edge = (bundle: number): number => Math.floor((bundle * short.length) / count);
  return [...alone, ...Array.from({ length: count }, (_, bundle) => short.slice(edge(bundle), edge(bundle + 1)))];
}

/** Names a bundle for messages. */
export function labelBundle(tasks: Pick<Task, 'label'>[]): string {
  return listed(
    tasks.map(({ label }) => label),
    3,
  );
}
