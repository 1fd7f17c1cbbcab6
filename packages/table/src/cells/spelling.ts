// One level may be spelled in several ways: in another case, with odd spaces, or as yes in one file and True in another.
import { distinct, groupBy, listed, quote } from '@forestep/core';
import type { Column } from '../table.js';
import { truthOf } from './meanings.js';

/** Makes every run of spaces one plain space, and drops characters that do not show. */
export function tidySpaces(cell: string): string {
  return cell
    .replace(/[\u00ad\u200b\u200e\u200f\u2060\ufeff]/g, '')
    .replace(/\s+/g, ' ')
    .trim();
}

/** Case may be all that tells short codes apart, as in mW and MW, or those that mix it, as in AaBb and aaBB. */
function mayCaseMatter(spellings: string[]): boolean {
  const isMixed = (cell: string): boolean => /\p{Ll}\p{Lu}|\p{Lu}{2}\p{Ll}/u.test(cell);
  return spellings.length > 1 && (!/\p{L}{3}/u.test(spellings[0]) || spellings.filter(isMixed).length > 1);
}

function describeSets(sets: string[][]): string {
  const show = (cell: string): string =>
    quote(cell.replace(/[^\S ]|\p{Cf}/gu, (odd) => `\\u${odd.charCodeAt(0).toString(16).padStart(4, '0')}`));
  return listed(
    sets.map((set) => set.map(show).join(' / ')),
    3,
  );
}

/** Gives the cells of each set its commonest spelling. */
function mergeLevels(column: Column, sets: string[][]): Column {
  const { values, levels } = column;
  const counts = new Uint32Array(levels.length);
  for (const code of values) if (code >= 0) counts[code]++;
  const countOf = new Map(levels.map((level, code) => [level, counts[code]]));
  const chosen = new Map(
    sets.flatMap((set) => {
      const commonest = set.reduce((a, b) => (Number(countOf.get(b)) > Number(countOf.get(a)) ? b : a));
      return set.map((level) => [level, commonest] as const);
    }),
  );
  const kept = levels.filter((level) => (chosen.get(level) ?? level) === level);
  const places = new Map(kept.map((level, place) => [level, place]));
  const codes = levels.map((level) => places.get(chosen.get(level) ?? level));
  for (let row = 0; row < values.length; row++) values[row] = codes[values[row]] ?? Number.NaN;
  const warning = `Column ${quote(column.name)} has several spellings that are read as one level: ${describeSets(sets)}. --categories keeps them apart.`;
  return { ...column, levels: kept, warnings: [...column.warnings, warning] };
}

/** `isExact` keeps the levels as they are written. */
export function unifySpellings(column: Column, isExact: boolean): Column {
  const { levels, name } = column;
  if (column.type !== 'category') return column;
  const findSets = (keyOf: (level: string) => unknown): string[][] =>
    [...groupBy(levels, keyOf).values()].filter((set) => set.length > 1);
  // Two ways to say both yes and no are two habits, whereas F, N and T may be three codes.
  const areTruths = levels.every((level) => truthOf(level) !== undefined) && findSets(truthOf).length === 2;
  const alike = findSets(areTruths ? truthOf : (level) => tidySpaces(level).toLowerCase());
  if (alike.length === 0) return column;
  if (isExact) return { ...column, keepsSpellings: true };
  const doubtful = areTruths ? [] : alike.map((set) => distinct(set.map(tidySpaces))).filter(mayCaseMatter);
  if (doubtful.length === 0) return mergeLevels(column, alike);
  const spaced = findSets(tidySpaces);
  const merged = spaced.length > 0 ? mergeLevels(column, spaced) : column;
  const warning = `Column ${quote(name)} has levels that differ only in case, which may matter, so they stay apart: ${describeSets(doubtful)}. If they are the same, spell them alike.`;
  return { ...merged, keepsSpellings: true, warnings: [...merged.warnings, warning] };
}
