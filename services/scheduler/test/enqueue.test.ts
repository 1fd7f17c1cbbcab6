import { range } from '@forestep/core';
import { expect, test } from 'vitest';
import { createEnqueuer } from '../src/enqueue.js';

test('urgent jobs go to the front, and after eight of them so does the job that has waited longest', async () => {
  const [added, promoted] = [[], []];
  const store = { lane: String, redis: { zrange: async () => ['a.0-running', 'a.0-old', 'a.0-new'] } };
  const queue = {
    addBulk: async (jobs) => added.push(...jobs.map(({ opts }) => opts)),
    getRanges: async () => ['a.0-new', 'a.0-old'],
    getJob: async (id) => ({ changePriority: async () => promoted.push(id) }),
  };
  const enqueue = createEnqueuer(store, queue);
  await enqueue(['a.0-old', ...range(7).map((task) => `!b.0-${task}`)]);
  expect(added.slice(0, 2)).toEqual([
    { jobId: 'a.0-old', lifo: false },
    { jobId: 'b.0-0', lifo: true },
  ]);
  expect(promoted).toEqual([]);
  await enqueue(['!b.0-7']);
  expect(promoted).toEqual(['a.0-old']);
});
