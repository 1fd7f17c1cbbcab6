import { expect, test } from 'vitest';
import { ContentCache } from '../src/cache.js';

test('the cache keeps its bound, fetches a kept column once, and never overwrites one that is in use', async () => {
  const fetched = [];
  const cache = new ContentCache(24);
  async function fetch(hash, allocate) {
    fetched.push(hash);
    if (hash === 'bad') throw new Error('gone');
    allocate(8).fill(Number(hash));
  }
  await cache.with(['1'], fetch, async (held) => {
    for (const hash of ['2', '3', '2', '4', '5', '1'])
      await cache.with([hash], fetch, async (bufferOf) => expect(new Uint8Array(bufferOf(hash))[0]).toBe(Number(hash)));
    expect(new Uint8Array(held('1'))[0]).toBe(1);
  });
  await expect(cache.with(['bad'], fetch, async () => {})).rejects.toThrow('gone');
  expect([fetched, cache.bytes]).toEqual([['1', '2', '3', '4', '5', 'bad'], 24]);
});
