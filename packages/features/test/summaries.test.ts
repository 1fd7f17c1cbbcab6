import { expect, test } from 'vitest';
import { summaryColumns } from '../src/ensembles.js';
import { findSeasonYear, isInSeason, parseSeason } from '../src/season.js';

test('a summary skips missing members, and scales a count up to the whole ensemble', () => {
  const members = [1, 3, Number.NaN, 5].map((value) => Float64Array.of(value, Number.NaN));
  const columns = summaryColumns({ name: 'e', columns: ['a', 'b', 'c', 'd'], thresholds: [4] }, members);
  expect(columns.map(({ values }) => values[0])).toEqual([3, 2, 2, 3, 4, 4 / 3]);
  expect(columns.map(({ values }) => values[1])).toEqual(Array(6).fill(Number.NaN));
});

test('a winter belongs to the year in which it starts', () => {
  const winter = parseSeason('10-15:04-15');
  const days = ['2020-10-14', '2020-10-15', '2021-04-15', '2021-04-16'].map(Date.parse);
  expect(days.map((day) => isInSeason(day, winter))).toEqual([false, true, true, false]);
  expect(days.slice(1, 3).map((day) => findSeasonYear(day, winter))).toEqual([2020, 2020]);
  expect(() => parseSeason('02-30:04-01')).toThrow(/month-day/);
});
