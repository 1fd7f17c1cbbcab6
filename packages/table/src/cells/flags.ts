// Reads numbers that have a quality flag after them, as in 111.1# or 12.3E.
import { counted, extent, quote } from '@forestep/core';
import { type Edition, isEdition } from '../editions.js';
import type { Column } from '../table.js';
import type { ColumnBuilder, Word } from './builder.js';
import { replaceWords } from './meanings.js';

interface Found {
  cell: string;
  word: Word;
  value: number;
  flag: string;
}

/** The letters k and m are left out, since they may multiply the number. */
const FLAGGED = /^(.*\d) ?([*#!?†‡^]{1,2}|[a-jln-z]|\([a-z]\))$/i;
const MOST_KINDS = 6;
/** Eurostat and others write a colon for a gap, and after a blank up to three letters, as in "12 ep" or ": c". */
const PORTAL_FLAGGED = /^(:|-?[\d.]*\d)(?: +([b-fin-suz]{1,3}|m|@[A-Z]))?$/;
/** Beyond so many different numbers, a letter after them is no part of a code such as "4 b". */
const MOST_CODES = 10;

const countCells = (found: Found[]): number => found.reduce((cells, { word }) => cells + word.count, 0);

export function isPortalGap(cell: string, rules: { edition?: Edition }): boolean {
  return isEdition(4, rules) && cell.startsWith(':') && PORTAL_FLAGGED.test(cell);
}

export function isPortalMark(cell: string, rules: { edition?: Edition }): boolean {
  return isEdition(4, rules) && PORTAL_FLAGGED.test(cell) && !/\d m$/.test(cell);
}

/** Returns the words that are numbers with a portal's flags, if all words are those or its gaps. */
function findPortalFlags(column: Column, builder: ColumnBuilder, rules: { edition?: Edition }): Found[] {
  for (const cell of builder.words.keys()) if (!isPortalMark(cell, rules)) return [];
  const words = [...builder.words];
  const found = words.flatMap(([cell, word]) => {
    const [, digits, flag] = PORTAL_FLAGGED.exec(cell) ?? [];
    return digits === ':' ? [] : { cell, word, value: builder.parse(digits), flag };
  });
  const hasGap = found.length < words.length;
  // Several letters in every cell are a unit, such as "sec".
  const mayBeUnits = extent(column.values).count === 0 && found.some(({ flag = '' }) => flag.length > 1);
  const areMany = (): boolean => new Set([...found.map(({ value }) => value), ...column.values]).size > MOST_CODES;
  return found.every(({ value }) => !Number.isNaN(value)) && (hasGap || (!mayBeUnits && areMany())) ? found : [];
}

/**
 * A letter may also be part of a code such as 4A, so it is a flag only after a decimal, among many plain numbers, or where
 * the column is known to hold numbers.
 */
function findFlags(column: Column, builder: ColumnBuilder, hasManyNumbers: boolean): Found[] {
  const found = [...builder.words].flatMap(([cell, word]) => {
    const [, digits, flag] = FLAGGED.exec(cell) ?? [];
    const value = digits === undefined ? Number.NaN : builder.parse(digits);
    const isSure = !/[a-z]/i.test(flag) || /[.,]/.test(digits) || hasManyNumbers || builder.forced === 'number';
    return Number.isNaN(value) || !isSure ? [] : { cell, word, value, flag };
  });
  if (found.length === 0) return [];
  const count = countCells(found);
  const words = [...builder.words.values()].reduce((cells, word) => cells + word.count, 0);
  const areFlags =
    new Set(found.map(({ flag }) => flag)).size <= MOST_KINDS && words - count <= extent(column.values).count + count;
  return areFlags || builder.forced === 'number' ? found : [];
}

export function readFlaggedNumbers(
  column: Column,
  builder: ColumnBuilder,
  hasManyNumbers: boolean,
  rules: { edition?: Edition },
): void {
  const ofPortal = findPortalFlags(column, builder, rules);
  const found = ofPortal.length > 0 ? ofPortal : findFlags(column, builder, hasManyNumbers);
  if (found.length === 0) return;
  replaceWords(column, builder, new Map(found.map(({ cell, value }) => [cell, value])));
  column.warnings.push(
    `Column ${quote(column.name)} has a flag after the number in ${counted(countCells(found), 'cell')}, such as ${quote(found[0].cell)} on ${found[0].word.place}. The numbers are read without it.`,
  );
}
