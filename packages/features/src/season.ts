import { InputError, quote } from '@forestep/core';
import { type Column, numberColumn } from '@forestep/table';

/** A season is its first and last day, each written as 100 × month + day. A first day after the last spans New Year. */
export type Season = [from: number, to: number];

const DAY = 86_400_000;

export function parseSeason(text: string): Season {
  const parts = /^(\d\d?)-(\d\d?)\s*(?::|\.\.|\/|,|to)\s*(\d\d?)-(\d\d?)$/.exec(text.trim())?.slice(1).map(Number);
  const isDay = (month: number, day: number): boolean =>
    month >= 1 && new Date(Date.UTC(2000, month - 1, day)).getUTCMonth() === month - 1;
  if (parts && isDay(parts[0], parts[1]) && isDay(parts[2], parts[3]))
    return [100 * parts[0] + parts[1], 100 * parts[2] + parts[3]];
  throw new InputError(`--season must be two days as month-day, such as 04-15:10-15, not ${quote(text)}.`);
}

function parseDayOfYear(time: number): number {
  const date = new Date(time);
  return 100 * (date.getUTCMonth() + 1) + date.getUTCDate();
}

export function isInSeason(time: number, [from, to]: Season): boolean {
  const day = parseDayOfYear(time);
  return from <= to ? day >= from && day <= to : day >= from || day <= to;
}

/** A season across New Year belongs to the year in which it starts, so that a fold holds a whole winter. */
export function findSeasonYear(time: number, season?: Season): number {
  return (
    new Date(time).getUTCFullYear() -
    Number(season !== undefined && season[0] > season[1] && parseDayOfYear(time) <= season[1])
  );
}

export const HARMONICS = ['year_sin', 'year_cos', 'halfyear_sin', 'halfyear_cos'];

export function harmonicColumns(times: Float64Array): Column[] {
  const angles = times.map(
    (time) => (2 * Math.PI * (Math.floor((time - Date.UTC(findSeasonYear(time), 0, 1)) / DAY) + 1)) / 365.25,
  );
  return HARMONICS.map((name, index) =>
    numberColumn(name, times.length, (row) => (index % 2 ? Math.cos : Math.sin)((index < 2 ? 1 : 2) * angles[row])),
  );
}
