// The conditions of --where. They hold on cells as those are read. Where only stored cells or their extremes are known, as
// for a partition or a row group, it can still be told that a condition cannot hold.
import { byName, InputError, quote, range } from '@forestep/core';
import { parseDate } from './cells/dates.js';
import { truthOf } from './cells/meanings.js';
import { tidySpaces } from './cells/spelling.js';
import { findColumn, knownNames } from './names.js';
import type { ReadRequest } from './options.js';
import { type Column, type Table, takeRows } from './table.js';

/** Each takes the sign of a cell less the value. */
const OPERATORS = {
  '=': (sign: number) => sign === 0,
  '!=': (sign: number) => sign !== 0,
  '<': (sign: number) => sign < 0,
  '<=': (sign: number) => sign <= 0,
  '>': (sign: number) => sign > 0,
  '>=': (sign: number) => sign >= 0,
};

export interface Condition {
  column: string;
  operator: keyof typeof OPERATORS;
  /** = takes any of several, and != none of them. */
  values: string[];
}

const VALUE = /\s*(?:"([^"]*)"|'([^']*)'|([^,<>=\s"'][^,<>=]*?))\s*(?:,(?!$)|$)/gy;
const AND = /\s+(?:and|&&?)\s+/i;

function parseCondition(text: string): Condition | undefined {
  const [, name, written, rest = ''] = /^([^<>=]+?)\s*(<=|>=|!=|<>|==?|<|>)(.*)$/.exec(text.trim()) ?? [];
  const matches = [...rest.matchAll(VALUE)];
  const operator = ({ '==': '=', '<>': '!=' }[written] ?? written) as Condition['operator'];
  const isWhole = matches.length > 0 && matches.map(([all]) => all).join('') === rest;
  if (!isWhole || (matches.length > 1 && !['=', '!='].includes(operator))) return undefined;
  const column = name.replace(/^(["'`])(.*)\1$/, '$2');
  return { column, operator, values: matches.map(([, double, single, bare]) => double ?? single ?? bare) };
}

export function parseConditions(items: readonly string[] = []): Condition[] {
  return items.flatMap((item) => {
    const conditions = [parseCondition(item) ?? item.split(AND).map(parseCondition)].flat();
    if (conditions.every((own) => own !== undefined)) return conditions;
    throw new InputError(
      `--where takes a column, one of = != < <= > >=, and a value, as in 'year>=2020'. Write several values as 'site=A,B', and repeat the flag for further conditions. ${quote(item)} is not of that form.`,
    );
  });
}

function asNumber(cell: string): number {
  return /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(cell) ? Number(cell) : Number.NaN;
}

function asDate(cell: string): number {
  return /^\d{4}-\d/.test(cell) ? parseDate(cell, 'ymd') : Number.NaN;
}

/** A file may hold 0.1 as a 32-bit number, which is not quite that. */
function compareNumbers(cell: number, value: number): number {
  return cell === Math.fround(value) && !Number.isInteger(value) ? 0 : Math.sign(cell - value);
}

function areAlike(a: string, b: string): boolean {
  const isSameTruth = truthOf(a) !== undefined && truthOf(a) === truthOf(b);
  return isSameTruth || tidySpaces(a).toLowerCase() === tidySpaces(b).toLowerCase();
}

function passes(operator: Condition['operator'], signs: number[]): boolean {
  return signs[operator === '!=' ? 'every' : 'some'](OPERATORS[operator]);
}

function readValue({ name, type, guess, doubt }: Column, value: string): number {
  if (type === 'date' && doubt) throw new InputError(doubt);
  const isCompact = guess === 'yyyymmdd' && /^\d{8}$/.test(value);
  const date = isCompact ? parseDate(value, 'ymd') : asDate(value);
  const number = type === 'date' ? date : (truthOf(value) ?? asNumber(value));
  if (!Number.isNaN(number)) return number;
  const kind = type === 'date' ? 'dates, such as 2020-01-31' : 'numbers';
  throw new InputError(`--where: column ${quote(name)} holds ${kind}, and ${quote(value)} is none.`);
}

/** Returns the test of a column's values. A gap passes none. */
function prepareTest(column: Column, { operator, values }: Condition): (cell: number) => boolean {
  if (column.type === 'number' || column.type === 'date') {
    const numbers = values.map((value) => readValue(column, value));
    const signs = (cell: number): number[] => numbers.map((value) => compareNumbers(cell, value));
    return (cell) => !Number.isNaN(cell) && passes(operator, signs(cell));
  }
  function compare(level: string, value: string): number {
    const sign = Math.sign(asNumber(level) - asNumber(value));
    if (!column.keepsSpellings && areAlike(level, value)) return 0;
    return Number.isNaN(sign) ? byName(level, value) : sign;
  }
  const kept = column.levels.map((level) =>
    passes(
      operator,
      values.map((value) => compare(level, value)),
    ),
  );
  return (cell) => kept[cell] === true;
}

/** Returns whether a row passes all conditions. */
export function testRows(table: Table, conditions: Condition[]): (row: number) => boolean {
  const tests = conditions.map((condition) => {
    const column = findColumn(table, condition.column, '--where');
    return { test: prepareTest(column, condition), values: column.values };
  });
  return (row) => tests.every(({ test, values }) => test(values[row]));
}

export function keepRows(table: Table, conditions: Condition[]): Table {
  if (conditions.length === 0 || table.rows === 0) return table;
  const rows = range(table.rows).filter(testRows(table, conditions));
  if (rows.length === table.rows) return table;
  const written = [...(table.written ?? [])].map(([name, cells]) => [name, rows.map((row) => cells[row])] as const);
  return { ...takeRows(table, rows), written: new Map(written) };
}

export function describeNoRows(source: string): InputError {
  return new InputError(`--where keeps no row of ${source}.`);
}

/** Returns the sign of a stored cell less the value, or NaN if only reading the cell can tell. */
function prepareComparison(value: string): (cell: unknown) => number {
  const [number, date] = [asNumber(value), asDate(value)];
  return (cell) => {
    if (cell instanceof Date) return Math.sign(cell.getTime() - date);
    if (typeof cell === 'number' || typeof cell === 'bigint') return compareNumbers(Number(cell), number);
    if (typeof cell !== 'string') return Number.NaN;
    // A dot between digits may group thousands.
    if (/^-?\d+$/.test(cell) && !Number.isNaN(number)) return Math.sign(Number(cell) - number);
    return cell === value ? 0 : Math.sign(asDate(cell) - date);
  };
}

export type StoredTest = (least: unknown, most: unknown) => boolean;

function prepareStoredTest({ operator, values }: Condition): StoredTest {
  const comparisons = values.map(prepareComparison);
  const areWords = values.every((value) => Number.isNaN(asNumber(value)) && Number.isNaN(asDate(value)));
  return (least, most) => {
    if (least === null) return false;
    if (operator === '=' && areWords && typeof least === 'string' && least === most)
      return values.some((value) => areAlike(least, value));
    const mayPass = (compare: (cell: unknown) => number): boolean => {
      const [low, high] = [compare(least), compare(most)];
      // Text is ordered by its letters, so its extremes say nothing of the numbers between them.
      if (Number.isNaN(low + high) || (typeof least === 'string' && least !== most)) return true;
      return OPERATORS[operator](low) || OPERATORS[operator](high) || (low < 0 && high > 0);
    };
    return operator === '!=' ? comparisons.every(mayPass) : comparisons.some(mayPass);
  };
}

/**
 * Returns for each of these columns that a condition names whether stored cells from `least` to `most` may pass it. Cells
 * that --read-as changes could be anything.
 */
export function listStoredTests(names: string[], { where, readAs }: ReadRequest): [name: string, test: StoredTest][] {
  return parseConditions(readAs ? [] : where).flatMap((condition): [string, StoredTest][] => {
    const found = knownNames(names, [condition.column]);
    return found.length === 1 ? [[found[0], prepareStoredTest(condition)]] : [];
  });
}
