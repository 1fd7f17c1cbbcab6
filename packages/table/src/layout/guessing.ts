// Finds the header and the first row of data among the first rows of a text table or a sheet.
import { counted, InputError, range } from '@forestep/core';
import { looksLikeDate } from '../cells/dates.js';
import { isEdition } from '../editions.js';
import type { ReadRequest } from '../options.js';
import { findLevels } from './levels.js';
import {
  areMarks,
  commonWidth,
  countFilled,
  isProse,
  isUnit,
  isValue,
  isWord,
  type Layout,
  type SampleRow,
} from './lines.js';
import { holdsNames } from './numerals.js';
import { chooseTable, withoutRemarks } from './tables.js';

/** The body of the table, judged by the later rows of the sample. */
class Body {
  readonly width: number;
  /** The columns that hold any cell, and those that hold numbers or dates. */
  readonly used: number[];
  readonly valued: number[];
  /** The words that the body has in each column. */
  private readonly words: Set<string>[];

  constructor(rows: SampleRow[]) {
    const late = rows.slice(Math.min(rows.length >> 1, rows.length - 1)).slice(-40);
    this.width = commonWidth(late);
    const body = late.filter(({ cells }) => cells.length === this.width);
    this.used = range(this.width).filter((column) => body.some(({ cells }) => cells[column] !== ''));
    this.words = range(Math.min(this.width, 300)).map(
      (column) => new Set(body.map(({ cells }) => cells[column]).filter(isWord)),
    );
    this.valued = this.used.slice(0, 300).filter((column) => {
      const words = body.filter(({ cells }) => isWord(cells[column])).length;
      return 2 * words <= body.length && (words === 0 || body.some(({ cells }) => isValue(cells[column])));
    });
  }

  /** Counts the row's words in columns where the body has values, less its values there. */
  wordiness({ cells }: SampleRow): number {
    const shift = cells.length === this.width - 1 ? 1 : 0;
    const above = this.valued.map((column) => cells[column - shift] ?? '');
    return above.filter(isWord).length - above.filter(isValue).length;
  }

  pickValued({ cells }: SampleRow): string[] {
    return this.valued.map((column) => cells[column] ?? '');
  }

  isFull(row: SampleRow): boolean {
    const needed = this.used.length <= 2 ? this.used.length - Number(row.cells[0] === '') : 0.6 * this.used.length;
    return row.cells.length >= this.width - 1 && countFilled(row) >= needed;
  }

  /**
   * Says whether a row with words among its values is still one of the body's: it has a date, a known level, or only a
   * flag.
   */
  hasFlags({ cells }: SampleRow): boolean {
    const flags = new Set(this.valued.map((column) => cells[column] ?? '').filter(isWord));
    if (cells.length !== this.width || flags.size > 2) return false;
    const isDated = this.valued.some((column) => looksLikeDate(cells[column]));
    const isFlag = (flag: string): boolean =>
      flag === 'M' || this.valued.some((column) => this.words[column].has(flag));
    const hasLevel = this.words.some((known, column) => !this.valued.includes(column) && known.has(cells[column]));
    const hasNumber = this.valued.some((column) => isValue(cells[column]));
    return (
      isDated ||
      (flags.size > 0 && [...flags].every(isFlag)) ||
      (flags.size === 1 && (hasLevel || hasNumber) && !cells.some(isUnit))
    );
  }

  isData(row: SampleRow): boolean {
    if (this.wordiness(row) > 0) return this.hasFlags(row);
    return row.cells.length === this.width || row.cells.some(isValue);
  }
}

/**
 * Says whether the row holds names that are numbers: pandas' 0, 1, 2, or a few words beside members' numbers or years.
 */
function isNumericHeader(row: SampleRow, body: Body): boolean {
  const numbers = row.cells.filter(isValue).map(Number);
  const hasWord = body.valued.some((column) => isWord(row.cells[column] ?? ''));
  const rises = numbers.every((value, index) => Number.isInteger(value) && (index === 0 || value > numbers[index - 1]));
  return hasWord ? rises : numbers.length > 2 && numbers.every((value, index) => value === index);
}

/** Among a title, names and units, the names are the most varied and the least like units. */
function bestHeader(candidates: SampleRow[], body: Body): SampleRow | undefined {
  const merit = (row: SampleRow): number =>
    Math.min(body.width, new Set(row.cells.filter(Boolean)).size) -
    row.cells.filter(isUnit).length / 2 -
    // A legend explains its codes, as in 1=short.
    row.cells.filter((cell) => cell.includes('=')).length -
    (row.cells.length === body.width ? 0 : 0.75) -
    (row.isComment ? body.width / 2 : 0);
  return candidates.reduce<SampleRow | undefined>((best, row) => {
    if (!best || merit(row) !== merit(best)) return !best || merit(row) > merit(best) ? row : best;
    // Of two equal rows the nearer holds the names, unless it reads like descriptions of the one above.
    return !row.isComment && row.cells.join('').length > 2 * best.cells.join('').length ? best : row;
  }, undefined);
}

/** Returns the lines that are sentences. Only blanks split one into a cell for each word, unless it is a comment. */
function findProse(rows: SampleRow[], body: Body): Set<SampleRow> {
  const start = rows.findIndex((row) => !row.isComment && body.isData(row) && body.isFull(row));
  const above = rows.slice(0, Math.max(0, start));
  const lastRemark = above.findLastIndex(
    ({ cells, isComment }) => isComment && cells.length !== body.width && /\p{L}{3}/u.test(cells.join()),
  );
  return new Set(
    above.filter((row, at) =>
      row.isSplitAtBlanks || row.isComment ? isProse(row, row.isComment && at < lastRemark) : false,
    ),
  );
}

function guessHeader(rows: SampleRow[], body: Body, request: ReadRequest): SampleRow | undefined {
  if (body.valued.length === 0) return rows.find((row) => !row.isComment && body.isFull(row));
  const fits = (row: SampleRow): boolean =>
    body.isFull(row) &&
    body.wordiness(row) > 0 &&
    !body.hasFlags(row) &&
    (!row.isComment || row.cells.length === body.width);
  const isFullData = (row: SampleRow): boolean => !row.isComment && body.isData(row) && body.isFull(row);
  // In a table of two columns, a preamble such as "Elevation,52" looks like data.
  const start = body.width > 2 ? 0 : rows.slice(0, Math.min(30, rows.length >> 1)).findLastIndex(fits);
  const first = rows.findIndex((row, index) => index >= start && isFullData(row));
  const candidates = (first < 0 ? rows : rows.slice(0, first)).filter(fits);
  // A lone column may well be named T, but not below another header.
  const header = bestHeader(
    candidates.filter(
      (row, at) =>
        at === 0 || row.isComment || !areMarks(body.pickValued(row), request) || candidates[at - 1].isComment,
    ),
    body,
  );
  if (header || first < 0) return header;
  const below = rows.slice(first + 1).filter(({ cells, isComment }) => !isComment && cells.length >= body.width - 1);
  // A model would have found its own names.
  const mayHoldNames = isEdition(4, request) && !request.expected;
  const isHeader = isNumericHeader(rows[first], body) || (mayHoldNames && holdsNames(rows[first], below, body.valued));
  return isHeader ? rows[first] : undefined;
}

function readNames({ cells }: SampleRow, body: Body): string[] {
  const names = cells.map((cell) => cell.replace(/\s*\n\s*/g, ' '));
  // R's write.table gives the row labels no place in the header.
  if (names.length === body.width - 1 && body.used.includes(body.width - 1)) return ['', ...names];
  return names;
}

function refuseMisfit(above: SampleRow | undefined, first: SampleRow, source: string): void {
  if (
    !above ||
    above.isComment ||
    countFilled(above) < Math.max(2, first.cells.length / 2) ||
    above.cells.some(isValue)
  )
    return;
  throw new InputError(
    `${source}: line ${above.line} has ${counted(above.cells.length, 'name')}, but line ${first.line} has ${counted(first.cells.length, 'cell')}. Check --delimiter, or pass --header-line 0 if there are no names.`,
  );
}

export function guessLayout(sample: SampleRow[], source: string, options: ReadRequest): Layout {
  let rows = sample.filter((row) => countFilled(row) > 0);
  // Where most rows start with #, it is part of their first cell.
  if (rows.slice(-20).every((row, index) => row.isComment || (index === 0 && rows.length > 1))) {
    rows = rows.map((row) => ({ ...row, isComment: false }));
  }
  const from = options.headerLine || options.dataLine;
  const table = chooseTable(
    rows.filter(({ line }) => line >= (from ?? 0)),
    from !== undefined,
    options,
  );
  rows = withoutRemarks([...rows.filter(({ line }) => line < (from ?? 0)), ...table]);
  const plain = rows.filter((row) => !row.isComment && row.line >= (options.dataLine ?? options.headerLine ?? 0));
  if (plain.length === 0) throw new InputError(`${source} is empty${rows.length > 0 ? ' from that line on' : ''}.`);
  const body = new Body(plain);
  const prose = isEdition(3, options) ? findProse(rows, body) : new Set<SampleRow>();

  const header =
    options.headerLine === undefined
      ? guessHeader(
          rows.filter((row) => row.line < (options.dataLine ?? Number.POSITIVE_INFINITY) && !prose.has(row)),
          body,
          options,
        )
      : rows.find(({ line }) => line === options.headerLine);
  if (options.headerLine && !header)
    throw new InputError(`--header-line: line ${options.headerLine} of ${source} holds no names.`);
  const { valued } = body;
  if (header) {
    const levels = findLevels(rows, header, (row) => {
      const worded = valued.filter((column) => isWord(row.cells[column] ?? ''));
      return worded.length === 0 || (worded[0] > 0 && body.hasFlags(row));
    });
    const nameRows = levels?.nameRows ?? [header];
    const last = nameRows.at(-1) as SampleRow;
    const below = plain.filter(({ line }) => line > last.line);
    // The row holds units, or a rule under the names.
    const isRule = ({ cells }: SampleRow): boolean =>
      valued.length > 0 && !cells.some(isValue) && cells.some((cell) => isUnit(cell) || /^[=:-]{3,}$/.test(cell));
    const isFirst = (row: SampleRow): boolean =>
      body.wordiness(row) > 0 ? body.hasFlags(row) || areMarks(body.pickValued(row), options) : !isRule(row);
    const dataLine = options.dataLine ?? (below.slice(0, 4).find(isFirst) ?? below[0])?.line ?? last.line + last.lines;
    const subheadings = below.filter((row) => row.line < dataLine && !isFirst(row));
    return {
      header: levels?.names ?? readNames(header, body),
      headerLine: header.line,
      dataLine,
      nameRows,
      subheadings,
      valued,
    };
  }

  const first = plain.find((row) => body.isData(row) && row.cells.length === body.width) ?? plain[0];
  const above = rows[rows.indexOf(first) - 1];
  if (options.headerLine === undefined && !prose.has(above)) refuseMisfit(above, first, source);
  const dataLine = options.dataLine ?? first.line;
  return { header: range(body.width).map(() => ''), headerLine: 0, dataLine, nameRows: [], subheadings: [], valued };
}

/** Returns the names in a header row that is known to be one, and the columns that hold values. */
export function nameColumns(
  sample: SampleRow[],
  header: SampleRow,
  request: ReadRequest,
): { header: string[]; valued: number[] } {
  const own = withoutRemarks(
    chooseTable(
      sample.filter((row) => row.line >= header.line && countFilled(row) > 0),
      true,
      request,
    ),
  );
  const below = own.filter((row) => row.line > header.line && !row.isComment);
  const body = new Body(below.length > 0 ? below : [header]);
  return { header: readNames(header, body), valued: body.valued };
}
