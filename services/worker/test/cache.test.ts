import { expect, test } from 'vitest';
import { ColumnCache } from '../src/cache.js';

test('the cache keeps its bound, fetches a kept column once, and never overwrites one that is in use', async () => {
  const fetched = [];
  const cache = new ColumnCache(24, async (hash, allocate) => {
    fetched.push(hash);
    if (hash === 'bad') throw new Error('gone');
    return new Float64Array(allocate(8).buffer).fill(Number(hash));
  });
  await cache.with(['1'], async (held) => {
    for (const hash of ['2', '3', '2', '4', '5', '1'])
      await cache.with([hash], async (columns) => expect(columns.get(hash)[0]).toBe(Number(hash)));
    expect(held.get('1')[0]).toBe(1);
  });
  await expect(cache.with(['bad'], async () => {})).rejects.toThrow('gone');
  expect([fetched, cache.bytes]).toEqual([['1', '2', '3', '4', '5', 'bad'], 24]);
});
