import { dot, Random } from '@forestep/core';
import { rankVariable, sequence } from '@forestep/forest';
import { expect, test } from 'vitest';
import { stratify, withinStrata } from '../src/alike.js';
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

test('a shadow among alike rows keeps the relation to the given variable, and loses the rest', () => {
  const random = new Random(1);
  const [given, own] = [0, 0].map(() => Float64Array.from({ length: 2000 }, () => random.normal()));
  const twin = given.map((value, row) => value + own[row] / 2);
  const [column, ...others] = [twin, given].map((values) => rankVariable(values, 0, sequence(2000)));
  const sources = withinStrata(shadowRows(2000, undefined, random), column.keys, stratify(column, others), random);
  expect(sources.toSorted()).toEqual(sequence(2000));
  const shadow = Float64Array.from(sources, (row) => twin[row]);
  expect(dot(shadow, given) / dot(twin, given)).toBeGreaterThan(0.95);
  expect(Math.abs(dot(shadow, own) / dot(twin, own))).toBeLessThan(0.2);
});
