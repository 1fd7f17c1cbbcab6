// Decides what a finished column is: numbers, dates, a category or free text.
import { byName, counted, extent, InputError, listed, quote, sum } from '@forestep/core';
import { type Edition, isEdition } from '../editions.js';
import type { ColumnReading } from '../readings.js';
import type { Column } from '../table.js';
import { type TypedColumn, takeTypedColumn } from '../typed.js';
import type { ColumnBuilder, Word } from './builder.js';
import { type DateOrder, fromExcelSerial, looksLikeDate, parseDate, parseDates, parseOffset } from './dates.js';
import { adviseMissing, type Declared } from './declared.js';
import { isPortalGap, readFlaggedNumbers } from './flags.js';
import { readAsDeclared, readCensoredCells, readCompassPoints, readTruths } from './meanings.js';
import {
  dropCode,
  findSentinels,
  findSentinelsBeyond,
  isMissing,
  isMissingAmongNumbers,
  mayMeanMissing,
} from './missing.js';

export interface TypingRules {
  dateOrder?: DateOrder;
  declared: Declared;
  edition?: Edition;
  isAngle?: boolean;
  keepsOffsets?: boolean;
  /** How a model read the column in training. */
  known?: ColumnReading;
  isTime?: boolean;
}

type Words = [cell: string, word: Word][];

const MOST_LEVELS = 1000;
const NAMES_A_DATE = /(^|[^a-z])(date|datum|day|time|datetime|timestamp|fecha|zeit)([^a-z]|$)/;

const ONLY_A_DATE = /^(\w+[ _.])?(date|datum|fecha|datetime|timestamp)$|^(day|time|zeit)$/i;

/** Says whether the numbers nearly always move one way, by a month at most. */
function runsLikeDays(values: Float64Array): boolean {
  const steps = values
    .subarray(1)
    .map((value, row) => value - values[row])
    .filter((step) => step !== 0 && !Number.isNaN(step));
  return (
    steps.length > 0 &&
    [1, -1].some((way) => steps.filter((step) => way * step > 0 && way * step <= 31).length >= 0.9 * steps.length)
  );
}

function cellsIn(words: Words): number {
  return sum(words.map(([, { count }]) => count));
}

function strayWarning(name: string, strays: Words, expected: string, rules: TypingRules): string[] {
  if (strays.length === 0) return [];
  const examples = listed(
    strays.map(([cell, { place }]) => `${quote(cell)} on ${place}`),
    4,
  );
  const count = counted(cellsIn(strays), 'cell that is', 'cells that are');
  const cells = strays.map(([cell]) => cell);
  const isBrief = isEdition(3, rules) && cells.length <= 3 && cells.every((cell) => /^[^,=]{1,20}$/.test(cell));
  return [
    `Column ${quote(name)} has ${count} not ${expected}, read as missing: ${examples}. Correct the file, or confirm with ${isBrief ? adviseMissing(name, cells) : '--missing'}.`,
  ];
}

function guessSentinels(values: Float64Array, known: ColumnReading | undefined): number[] {
  if (!known) return findSentinels(values);
  return [...new Set([...(known.sentinels ?? []), ...(known.range ? findSentinelsBeyond(values, known.range) : [])])];
}

function dropDeclared(column: Column, { missing }: Declared): void {
  for (const code of [...missing].map(Number).filter(Number.isFinite)) dropCode(column, code, { isGuess: false });
}

function dropSentinels(column: Column, { declared, known, edition }: TypingRules): void {
  dropDeclared(column, declared);
  if (declared.guessesCodes) column.sentinels = guessSentinels(column.values, known);
  for (const code of column.sentinels ?? []) dropCode(column, code, { isGuess: true, edition });
}

/** Says how a column of numbers spells dates, if it does. */
function numericDates(
  { name, values }: Column,
  forced: boolean,
  isTime: boolean,
): { guess: string; convert(value: number): number } | undefined {
  const { min, max, count } = extent(values);
  const compact = (value: number): number => parseDate(String(value), 'ymd');
  if (count === 0) return undefined;
  if (min > 1e7 && values.every((value) => Number.isNaN(value) || !Number.isNaN(compact(value)))) {
    return { guess: 'yyyymmdd', convert: compact };
  }
  const isNamedSo = NAMES_A_DATE.test(name.replace(/(?<=[a-z])(?=[A-Z])/g, ' ').toLowerCase());
  if (
    forced
      ? max < 3e6
      : isNamedSo && min > 20_000 && max < 60_000 && (isTime || (ONLY_A_DATE.test(name) && runsLikeDays(values)))
  )
    return { guess: 'Excel serials', convert: fromExcelSerial };
  if (!forced) return undefined;
  if (min > 1e8 && max < 1e10) return { guess: 'seconds since 1970', convert: (value) => value * 1000 };
  if (min > 1e11 && max < 1e13) return { guess: 'milliseconds since 1970', convert: (value) => value };
  throw new InputError(`--dates: the numbers in column ${quote(name)} are not yyyymmdd, Excel serials or Unix times.`);
}

function asNumbers(column: Column, builder: ColumnBuilder, strays: Words, rules: TypingRules): Column {
  const { isTime = false } = rules;
  const dates = builder.forced === 'number' ? undefined : numericDates(column, builder.forced === 'date', isTime);
  const warnings = [...column.warnings, ...strayWarning(column.name, strays, dates ? 'a date' : 'a number', rules)];
  if (!dates && builder.forced === 'date') return { ...column, type: 'date', warnings };
  if (!dates) return { ...column, warnings, spellings: builder.spellings };
  for (const [row, value] of column.values.entries()) column.values[row] = dates.convert(value);
  return { ...column, type: 'date', guess: dates.guess, warnings };
}

function listOffsets({ wordCodes }: ColumnBuilder, words: Words, values: Float64Array): Float64Array {
  const offsetOf = new Map(words.map(([cell, { code }]) => [code + 1, parseOffset(cell)]));
  return values.map((_, row) => offsetOf.get(wordCodes?.[row] ?? 0) ?? Number.NaN);
}

function asDates(column: Column, builder: ColumnBuilder, words: Words, rules: TypingRules): Column | undefined {
  const isCertain = builder.forced === 'date' || builder.holdsDates;
  if (!isCertain && !rules.dateOrder && !words.slice(0, 50).some(([cell]) => looksLikeDate(cell))) return undefined;
  const { times, order, ambiguous } = parseDates(
    words.map(([cell]) => cell),
    rules.dateOrder,
  );
  const strays = words.filter((_, index) => Number.isNaN(times[index]));
  if (!isCertain && 2 * cellsIn(strays) >= cellsIn(words)) return undefined;

  const { name, values } = column;
  const timeOf = new Map(words.map(([, { code }], index) => [code + 1, times[index]]));
  for (const [row, value] of values.entries()) {
    if (Number.isNaN(value)) values[row] = timeOf.get(builder.wordCodes?.[row] ?? 0) ?? Number.NaN;
    else if (!builder.holdsDates) {
      values[row] = value > 20_000 && value < 60_000 ? fromExcelSerial(value) : parseDate(String(value), 'ymd');
      if (Number.isNaN(values[row])) strays.push([String(value), { code: -1, count: 1, place: `row ${row + 1}` }]);
    }
  }
  const doubt =
    ambiguous &&
    `Column ${quote(name)} does not show whether the day or the month comes first, as in ${quote(ambiguous)}. Pass --date-order dmy or --date-order mdy.`;
  const warnings = [...strayWarning(name, strays, 'a date', rules), ...(doubt ? [doubt] : [])];
  return {
    ...column,
    type: 'date',
    guess: order,
    offsets: rules.keepsOffsets ? listOffsets(builder, words, values) : undefined,
    dateOrder: rules.dateOrder ?? (doubt ? undefined : order),
    doubt,
    warnings,
  };
}

export function isFreeText({ levels, values }: Column, cells = extent(values).count): boolean {
  return levels.length > MOST_LEVELS || (levels.length > 20 && 2 * levels.length > cells);
}

function asLevels(column: Column, builder: ColumnBuilder): Column {
  const { values } = column;
  const words = new Map([...builder.replaced, ...[...builder.words].map(([cell, { code }]) => [code, cell] as const)]);
  // Each cell gets a number as it first appears, and those are then put in order.
  const seen = new Map<string, number>();
  function note(cell: string): number {
    if (!seen.has(cell)) seen.set(cell, seen.size);
    return seen.get(cell) as number;
  }
  const longCodes = new Map([...(builder.longCodes ?? [])].flatMap(([code, rows]) => rows.map((row) => [row, code])));
  const ofWord: number[] = [];
  for (let row = 0; row < values.length; row++) {
    const [code, long] = [(builder.wordCodes?.[row] ?? 0) - 1, longCodes.size > 0 && longCodes.get(row)];
    if (long) values[row] = note(long);
    else if (code >= 0 && (ofWord[code] !== undefined || words.has(code))) {
      ofWord[code] ??= note((words.get(code) as string).normalize('NFC'));
      values[row] = ofWord[code];
    } else if (!Number.isNaN(values[row]))
      values[row] = note(builder.spellings.get(values[row]) ?? String(values[row]));
  }
  const levels = [...seen.keys()].sort(byName);
  const codes = new Uint32Array(levels.length);
  for (const [code, level] of levels.entries()) codes[seen.get(level) as number] = code;
  for (let row = 0; row < values.length; row++) if (!Number.isNaN(values[row])) values[row] = codes[values[row]];
  const isText = isFreeText({ ...column, levels });
  return {
    ...column,
    levels,
    trace: undefined,
    readAs: undefined,
    isLiteral: builder.rules.isLiteral ?? (levels.some(isMissing) || undefined),
    type: isText && builder.forced !== 'category' ? 'text' : 'category',
  };
}

function hasManyValues(values: Float64Array, many = 20): boolean {
  const seen = new Set<number>();
  return values.some((value) => seen.add(value).size > many);
}

/**
 * Says whether the words, however many, only mark the gaps between measurements. An unknown word takes more evidence,
 * since it could be a level beside some codes.
 */
function areGapsAmongMeasurements({ values }: Column, words: Words): boolean {
  const unknown = words.filter(([cell]) => !mayMeanMissing(cell));
  if (unknown.length > 2 || unknown.some(([cell]) => /\d/.test(cell))) return false;
  const numbers = values.filter((value) => !Number.isNaN(value));
  const hasDecimals = numbers.some((value) => value % 1 !== 0);
  if (unknown.length > 0) return hasManyValues(numbers, hasDecimals ? 4 : 12);
  // A lone M or X may be one code among a few.
  return hasDecimals || hasManyValues(numbers, words.some(([cell]) => cell.length === 1) ? 3 : 0);
}

/** Says whether two different codes are the same number, because they are too long for one. */
function hasClashingCodes({ longCodes }: ColumnBuilder): boolean {
  const codes = [...(longCodes?.keys() ?? [])];
  return new Set(codes.map(Number)).size < codes.length;
}

/** Says whether text is all whole numbers, as station codes are. Dates such as 20200131 remain dates. */
function holdsCodes(column: Column, { isText, words }: ColumnBuilder, { isTime = false }: TypingRules): boolean {
  const areWhole = (): boolean => column.values.every((value) => Number.isNaN(value) || Number.isInteger(value));
  return isText && !isTime && words.size === 0 && areWhole() && !numericDates(column, false, false);
}

function finishTyped(typed: TypedColumn, builder: ColumnBuilder, { declared, known }: TypingRules): Column {
  const column = { ...takeTypedColumn(typed, builder.rules.missingWords), name: builder.name };
  if (typed.type === 'number') {
    dropDeclared(column, declared);
    readAsDeclared(column, builder, declared.values);
    // A model that was trained on a file goes on treating that file's codes as missing.
    for (const code of (declared.guessesCodes && known?.sentinels) || []) dropCode(column, code, { isGuess: false });
  }
  return typed.type === 'string' && !builder.forced && isFreeText(column) ? { ...column, type: 'text' } : column;
}

/** Reads the words that stand for numbers. Returns the warnings that hold if the column stays one of numbers. */
function readMeanings(column: Column, builder: ColumnBuilder, rules: TypingRules): string[] {
  if (builder.words.size === 0 || builder.forced === 'date') return [];
  if (rules.isAngle) readCompassPoints(column, builder);
  if (rules.known || isEdition(3, rules)) readTruths(column, builder, rules.known);
  return isEdition(3, rules) ? readCensoredCells(column, builder, rules.known) : [];
}

export function finishColumn(builder: ColumnBuilder, rows: number, rules: TypingRules): Column {
  if (builder.typed) return finishTyped(builder.typed, builder, rules);
  const { name, forced } = builder;
  const column: Column = { name, type: 'number', values: builder.values.subarray(0, rows), levels: [], warnings: [] };
  if (forced === 'category' || (!forced && (hasClashingCodes(builder) || holdsCodes(column, builder, rules))))
    return asLevels(column, builder);
  if (builder.words.size > 0 && !builder.holdsDates && forced !== 'date')
    readFlaggedNumbers(column, builder, hasManyValues(column.values) && extent(column.values).count > rows / 2, rules);
  const listWords = (): Words =>
    [...builder.words].filter(([cell]) => !isMissingAmongNumbers(cell) && !isPortalGap(cell, rules));
  if (builder.holdsDates) return asDates(column, builder, listWords(), rules) as Column;

  if (forced !== 'date') readAsDeclared(column, builder, rules.declared.values);
  dropSentinels(column, rules);
  const ifNumbers = readMeanings(column, builder, rules);
  const words = listWords();
  const numbers = extent(column.values).count;
  const others = cellsIn(words);
  // Words among numbers are strays, unless there are many of them among a few codes, as in 1, 2, 3 and 4+.
  const areStrays =
    others <= numbers &&
    !(rules.known?.type === 'date' && others > 0) &&
    (others <= 2 || others <= numbers / 20 || hasManyValues(column.values));
  if (areStrays || forced === 'number' || (!forced && isEdition(3, rules) && areGapsAmongMeasurements(column, words)))
    return asNumbers({ ...column, warnings: [...column.warnings, ...ifNumbers] }, builder, words, rules);
  const dates = asDates(column, builder, words, rules);
  if (dates) return dates;

  const hidesMeasurements = isEdition(3, rules) && words.length <= 10 && hasManyValues(column.values, 10);
  if (numbers > others / 10 || hidesMeasurements) {
    const [cell, { place }] = words[0];
    column.warnings.push(
      `Column ${quote(name)} mixes numbers with text, such as ${quote(cell)} on ${place}, so it is not read as numbers. --numbers or --missing changes that.`,
    );
  }
  return asLevels(column, builder);
}
