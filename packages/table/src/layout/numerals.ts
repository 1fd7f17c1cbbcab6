// A row of numbers may hold names, such as years or wavelengths, or a code for each column. It shows that by being
// unlike every row below it.
import { extent } from '@forestep/core';
import { looksLikeDate } from '../cells/dates.js';
import { looksLikeSentinel } from '../cells/missing.js';
import { parseNumber } from '../cells/numbers.js';
import { isValue, isWord, type SampleRow } from './lines.js';

/** More rows and columns make a rare row of data less likely to stand out, and take longer to judge. */
const JUDGED = { rows: 200, columns: 100 };
/** With fewer rows below it, too many a first row would be unlike them. */
const FEWEST_BELOW = 5;
/** So many numbers are in order by chance in one row of 20,000. */
const LONG_RUN = 8;

function readNumber(cell = ''): number {
  const value = parseNumber(cell, '.');
  return Number.isNaN(value) ? parseNumber(cell, ',') : value;
}

const isDate = (cell = ''): boolean => Number.isNaN(readNumber(cell)) && isValue(cell) && looksLikeDate(cell);
const listSteps = (numbers: number[]): number[] => numbers.slice(1).map((value, at) => value - numbers[at]);

function listNumbers({ cells }: SampleRow): [column: number, value: number][] {
  const all = cells.slice(0, JUDGED.columns).map(readNumber);
  return [...all.entries()].filter(([, value]) => !Number.isNaN(value));
}

function areOrdered(numbers: number[]): boolean {
  return [1, -1].some((way) => listSteps(numbers).every((step) => way * step > 0));
}

/** Rounding leaves the steps of an instrument's grid a little uneven. Three measurements are even too often to count. */
function areEven(numbers: number[]): boolean {
  const steps = listSteps(numbers);
  const fewest = numbers.every(Number.isInteger) ? 3 : 4;
  return numbers.length >= fewest && steps.every((step) => Math.abs(step / steps[0] - 1) < 0.02);
}

/** The first few columns may have letters. Brackets make a number negative. */
function numberColumns([first, ...rest]: number[]): boolean {
  return Math.abs(first) <= 3 && rest.every((value, at) => Math.abs(value) === Math.abs(first) + at + 1);
}

/** A row's numbers, beside those of the rows below it in the same columns. */
class Comparison {
  readonly numbers: number[];
  private readonly others: number[][];

  constructor(row: SampleRow, below: SampleRow[]) {
    const own = listNumbers(row);
    this.numbers = own.map(([, value]) => value);
    this.others = below.slice(0, JUDGED.rows).map(({ cells }) => own.map(([at]) => readNumber(cells[at])));
  }

  /** Says whether the row has a property that no row below it has. */
  isAlone(has: (numbers: number[]) => boolean): boolean {
    return this.others.length >= FEWEST_BELOW && has(this.numbers) && !this.others.some(has);
  }

  /** Returns the share of its numbers that lie further from those below them than these do from each other. */
  shareFar(): number {
    const far = this.numbers.filter((value, at) => {
      const { min, max, count } = extent(this.others.map((row) => row[at]));
      return (
        count >= FEWEST_BELOW &&
        max > min &&
        !looksLikeSentinel(value) &&
        Math.max(min - value, value - max) > max - min
      );
    });
    return far.length / this.numbers.length;
  }
}

/** Says whether the first row of a table, which has values, holds its names. */
export function holdsNames(row: SampleRow, below: SampleRow[], valued: number[]): boolean {
  const dated = valued.filter((at) => isDate(row.cells[at]));
  const rows = below.slice(0, FEWEST_BELOW);
  if (dated.length > 1 && rows.length > 0 && !rows.some(({ cells }) => dated.some((at) => isDate(cells[at]))))
    return true;
  const comparison = new Comparison(row, below);
  const { numbers } = comparison;
  if (numbers.length < 2 || dated.length > 0 || new Set(numbers).size < numbers.length) return false;
  const areYears = (own: number[]): boolean =>
    own.every((year) => Number.isInteger(year) && year >= 1750 && year <= 2100);
  // A word above numbers is a name for certain, unless it stands for a gap.
  const hasName = valued.some((at) => isWord(row.cells[at] ?? '') && /^[\p{L}_]{2}/u.test(row.cells[at]));
  return (
    comparison.isAlone(areEven) ||
    comparison.isAlone((own) => areYears(own) && (areOrdered(own) || own.length >= LONG_RUN)) ||
    comparison.isAlone((own) => own.length >= (hasName ? 3 : LONG_RUN) && areOrdered(own)) ||
    (comparison.shareFar() >= 0.8 && (hasName || areOrdered(numbers) || numbers.every(Number.isInteger)))
  );
}

/**
 * Says whether a row under the header holds codes, such as how to transform each column, or the columns' numbers. New
 * rows for a model may well lie far from each other, so only in `training` is that enough.
 */
export function holdsCodes(row: SampleRow, below: SampleRow[], training: boolean): boolean {
  const { cells } = row;
  const numbers = listNumbers(row).map(([, value]) => value);
  if (numbers.length < 2 || below.length === 0 || cells.some(isDate)) return false;
  const next = below.slice(0, 2 * FEWEST_BELOW);
  const hasBelow = (at: number, is: (cell: string) => boolean): boolean =>
    next.filter((own) => is(own.cells[at])).length >= 0.8 * next.length;
  const isLabel = (cell: string, at: number): boolean =>
    isWord(cell) && (hasBelow(at, isValue) || (cell.endsWith(':') && hasBelow(at, (own) => !own.endsWith(':'))));
  const areWhole = (own: number[]): boolean => own.every(Number.isInteger);
  const areSmall = areWhole(numbers) && numbers.every((value) => Math.abs(value) < 10);
  const lacksDate = cells.slice(0, JUDGED.columns).some((cell, at) => cell !== '' && hasBelow(at, isDate));
  // A word for a gap may stand in any column of numbers, and so only the first one or that of the dates has a label.
  const hasLabel = isLabel(cells[0], 0) || (lacksDate && cells.some(isWord));
  const mayLackLabel = areWhole(numbers) && numbers.length > 2;
  if (!hasLabel && !mayLackLabel) return false;
  const comparison = new Comparison(row, below);
  const isFar = comparison.shareFar() >= 0.8;
  if (hasLabel && (isFar || (areSmall && lacksDate) || comparison.isAlone(areWhole))) return true;
  if (!mayLackLabel) return false;
  // A few small counts are in order by chance.
  if (comparison.isAlone(numberColumns)) return !isValue(cells[0]) || lacksDate || isFar || numbers.length >= 5;
  return training && isFar && (areSmall || !isValue(cells[0])) && new Set(numbers).size > 1;
}
