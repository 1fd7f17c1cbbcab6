// Computes from recorded tasks how long more threads would take. It is a model, and no measurement.
import { groupBy, range } from '@forestep/core';

const THREADS_A_MACHINE = 5;
/** Bytes a second: of one connection to the store, and of Redis for all machines together. */
const RATES = { store: 100e6, redis: 500e6 };
const ROUND_SECONDS = 0.02;

/** A task that found its thread's last work useful would have to do that work itself on another thread. */
function withoutSharing(tasks) {
  const longest = new Map();
  for (const { shares, seconds } of tasks) longest.set(shares, Math.max(seconds, longest.get(shares) ?? 0));
  return tasks.map((task) => (task.shares ? { ...task, seconds: longest.get(task.shares) } : task));
}

/** `openings` are the times at which the rounds began. Each task goes to the thread that is free first. */
export function scheduleTasks(recorded, openings, { threads, bytesACell }) {
  const tasks = threads > 2 ? withoutSharing(recorded) : recorded;
  const rounds = groupBy(tasks, ({ at }) => openings.findLastIndex((opened) => opened <= at + 2));
  const held = range(Math.ceil(threads / THREADS_A_MACHINE)).map(() => new Set());
  let now = 0;
  for (const round of rounds.values()) {
    const free = range(threads).map(() => now);
    let redis = now;
    for (const { seconds, cells, pieces, written } of round) {
      const thread = free.indexOf(Math.min(...free));
      const own = held[Math.floor(thread / THREADS_A_MACHINE)];
      const lacking = pieces.filter(([hash]) => own.size < own.add(hash).size);
      redis += (lacking.reduce((bytes, [, size]) => bytes + size, 0) + written) / RATES.redis;
      free[thread] = Math.max(free[thread], redis) + (cells * bytesACell) / RATES.store + seconds;
    }
    now = Math.max(...free) + ROUND_SECONDS;
  }
  return now;
}
