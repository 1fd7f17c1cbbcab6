import { Random } from '@forestep/core';
import { expect, test } from 'vitest';
import { shadowRows, timeBlocks } from '../src/blocks.js';

test('a shadow moves blocks of consecutive times whole', () => {
  const sources = [
    ...shadowRows(
      60,
      timeBlocks(
        Float64Array.from({ length: 60 }, (_, row) => row),
        5,
      ),
      new Random(1),
    ),
  ];
  expect(sources.toSorted((a, b) => a - b)).toEqual([...Array(60).keys()]);
  expect(sources).not.toEqual([...Array(60).keys()]);
  for (const [row, source] of sources.entries()) expect(source).toBe(sources[row - (row % 5)] + (row % 5));
});

test("a shadow does not keep a station's value at its station", () => {
  const times = Float64Array.from({ length: 1000 }, (_, row) => Math.floor(row / 10));
  const sources = shadowRows(1000, timeBlocks(times, 2), new Random(1));
  expect(sources.filter((source, row) => source % 10 === row % 10).length).toBeLessThan(150);
});
