// Reads numbers that have a quality flag after them, as in 111.1# or 12.3E.
import { counted, extent, quote } from '@forestep/core';
import type { Column } from '../table.js';
import type { ColumnBuilder } from './builder.js';
import { replaceWords } from './meanings.js';

/** The letters k and m are left out, since they may multiply the number. */
const FLAGGED = /^(.*\d) ?([*#!?†‡^]{1,2}|[a-jln-z]|\([a-z]\))$/i;
const MOST_KINDS = 6;

/**
 * Reads flagged numbers as numbers. A letter may also be part of a code such as 4A, so it is a flag only after a decimal,
 * among many plain numbers, or where the column is known to hold numbers.
 */
export function readFlaggedNumbers(column: Column, builder: ColumnBuilder, hasManyNumbers: boolean): void {
  const found = [...builder.words].flatMap(([cell, word]) => {
    const [, digits, flag] = FLAGGED.exec(cell) ?? [];
    const value = digits === undefined ? Number.NaN : builder.parse(digits);
    const isSure = !/[a-z]/i.test(flag) || /[.,]/.test(digits) || hasManyNumbers || builder.forced === 'number';
    return Number.isNaN(value) || !isSure ? [] : { cell, word, value, flag };
  });
  if (found.length === 0) return;
  const count = found.reduce((cells, { word }) => cells + word.count, 0);
  const words = [...builder.words.values()].reduce((cells, word) => cells + word.count, 0);
  const areFlags =
    new Set(found.map(({ flag }) => flag)).size <= MOST_KINDS && words - count <= extent(column.values).count + count;
  if (!areFlags && builder.forced !== 'number') return;
  replaceWords(column, builder, new Map(found.map(({ cell, value }) => [cell, value])));
  column.warnings.push(
    `Column ${quote(column.name)} has a flag after the number in ${counted(count, 'cell')}, such as ${quote(found[0].cell)} on ${found[0].word.place}. The numbers are read without it.`,
  );
}
