// Finds the header and the first row of data among the first rows of a text table or a sheet.
import { counted, InputError, range } from '@forestep/core';
import { looksLikeDate } from './cells/dates.js';
import { isMissing, isMissingAmongNumbers } from './cells/missing.js';
import { looksLikeNumber, parseSimpleNumber } from './cells/numbers.js';
import type { ReadOptions } from './options.js';

export interface SampleRow {
  line: number;
  /** How many lines it spans. */
  lines: number;
  /** Trimmed, and without a leading #. */
  cells: string[];
  isComment: boolean;
}

export interface Layout {
  /** Empty where a column has no name. */
  header: string[];
  /** 0 without a header. */
  headerLine: number;
  dataLine: number;
  /** The row under the header, if it is not data. */
  units?: string[];
}

const UNIT =
  /^[[(].*[\])]$|[°%²³µ]|^[a-z]{1,3}[/ ][a-z]{1,3}\S{0,3}$|^(-+|m|mm|cm|km|s|h|min|k|c|f|kg|g|pa|hpa|kpa|mbar|kn|kt|deg\w*|units?|okta|utc|ppm|[ymd/.-]{8,})$/i;

export function isUnit(cell: string): boolean {
  return UNIT.test(cell);
}

export function isValue(cell: string): boolean {
  if (!Number.isNaN(parseSimpleNumber(cell, 46))) return true;
  // Most cells that come of trying a wrong delimiter end here, before the slow patterns.
  return (
    cell.length <= 60 && /\p{Nd}/u.test(cell) && !/[;|\t]/.test(cell) && (looksLikeNumber(cell) || looksLikeDate(cell))
  );
}

function isWord(cell: string): boolean {
  return !isMissing(cell) && !isMissingAmongNumbers(cell) && !isValue(cell);
}

function filled({ cells }: SampleRow): number {
  return cells.filter(Boolean).length;
}

/** The commonest number of cells. Rows of values count for more than prose. */
export function commonWidth(rows: SampleRow[]): number {
  const weights = new Map<number, number>([[0, 0]]);
  for (const { cells, isComment } of rows) {
    const weight = (isComment ? 0.01 : 1) * (1 + cells.slice(0, 10).filter(isValue).length);
    weights.set(cells.length, (weights.get(cells.length) ?? 0) + weight);
  }
  return [...weights].reduce((best, entry) => (entry[1] > best[1] ? entry : best))[0];
}

/** What the body of the table looks like, judged by the later rows of the sample. */
class Body {
  readonly width: number;
  /** The columns that hold any cell, and those that hold numbers or dates. */
  readonly used: number[];
  readonly valued: number[];

  constructor(rows: SampleRow[]) {
    const late = rows.slice(Math.min(rows.length >> 1, rows.length - 1)).slice(-40);
    this.width = commonWidth(late);
    const body = late.filter(({ cells }) => cells.length === this.width);
    this.used = range(this.width).filter((column) => body.some(({ cells }) => cells[column] !== ''));
    this.valued = this.used.slice(0, 300).filter((column) => {
      const words = body.filter(({ cells }) => isWord(cells[column])).length;
      return 2 * words <= body.length && (words === 0 || body.some(({ cells }) => isValue(cells[column])));
    });
  }

  /** Words where the body has values, less the values there. */
  wordiness({ cells }: SampleRow): number {
    const shift = cells.length === this.width - 1 ? 1 : 0;
    const above = this.valued.map((column) => cells[column - shift] ?? '');
    return above.filter(isWord).length - above.filter(isValue).length;
  }

  isFull(row: SampleRow): boolean {
    const needed = this.used.length <= 2 ? this.used.length - Number(row.cells[0] === '') : 0.6 * this.used.length;
    return row.cells.length >= this.width - 1 && filled(row) >= needed;
  }

  isData(row: SampleRow): boolean {
    return this.wordiness(row) <= 0 && (row.cells.length === this.width || row.cells.some(isValue));
  }
}

/** Names that are numbers: pandas' 0, 1, 2, or a few words beside members' numbers or years. */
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
    row.cells.filter((cell) => UNIT.test(cell)).length / 2 -
    (row.cells.length === body.width ? 0 : 0.75) -
    (row.isComment ? body.width / 2 : 0);
  return candidates.reduce<SampleRow | undefined>((best, row) => {
    if (!best || merit(row) !== merit(best)) return !best || merit(row) > merit(best) ? row : best;
    // Of two equal rows the nearer holds the names, unless it reads like descriptions of the one above.
    return !row.isComment && row.cells.join('').length > 2 * best.cells.join('').length ? best : row;
  }, undefined);
}

function guessHeader(rows: SampleRow[], body: Body): SampleRow | undefined {
  if (body.valued.length === 0) return rows.find((row) => !row.isComment && body.isFull(row));
  const fits = (row: SampleRow): boolean =>
    body.isFull(row) && body.wordiness(row) > 0 && (!row.isComment || row.cells.length === body.width);
  const isFullData = (row: SampleRow): boolean => !row.isComment && body.isData(row) && body.isFull(row);
  // In a table of two columns, a preamble such as "Elevation,52" looks like data.
  const start = body.width > 2 ? 0 : rows.slice(0, Math.min(30, rows.length >> 1)).findLastIndex(fits);
  const first = rows.findIndex((row, index) => index >= start && isFullData(row));
  const header = bestHeader((first < 0 ? rows : rows.slice(0, first)).filter(fits), body);
  return header ?? (first >= 0 && isNumericHeader(rows[first], body) ? rows[first] : undefined);
}

function namesOf({ cells }: SampleRow, body: Body): string[] {
  const names = cells.map((cell) => cell.replace(/\s*\n\s*/g, ' '));
  // R's write.table gives the row labels no place in the header.
  if (names.length === body.width - 1 && body.used.includes(body.width - 1)) return ['', ...names];
  return names;
}

function refuseMisfit(above: SampleRow | undefined, first: SampleRow, source: string): void {
  if (!above || above.isComment || filled(above) < Math.max(2, first.cells.length / 2) || above.cells.some(isValue))
    return;
  throw new InputError(
    `${source}: line ${above.line} has ${counted(above.cells.length, 'name')}, but line ${first.line} has ${counted(first.cells.length, 'cell')}. Check --delimiter, or pass --header-line 0 if there are no names.`,
  );
}

export function guessLayout(sample: SampleRow[], source: string, options: ReadOptions): Layout {
  let rows = sample.filter((row) => filled(row) > 0);
  // Where most rows start with #, it is part of their first cell.
  if (rows.slice(-20).every((row, index) => row.isComment || (index === 0 && rows.length > 1))) {
    rows = rows.map((row) => ({ ...row, isComment: false }));
  }
  const plain = rows.filter((row) => !row.isComment && row.line >= (options.dataLine ?? options.headerLine ?? 0));
  if (plain.length === 0) throw new InputError(`${source} is empty${rows.length > 0 ? ' from that line on' : ''}.`);
  const body = new Body(plain);

  const header =
    options.headerLine === undefined
      ? guessHeader(
          rows.filter(({ line }) => line < (options.dataLine ?? Number.POSITIVE_INFINITY)),
          body,
        )
      : rows.find(({ line }) => line === options.headerLine);
  if (options.headerLine && !header)
    throw new InputError(`--header-line: line ${options.headerLine} of ${source} holds no names.`);
  if (header) {
    const below = plain.filter(({ line }) => line > header.line);
    // Units, or a rule under the names.
    const isRule = ({ cells }: SampleRow): boolean =>
      body.valued.length > 0 &&
      !cells.some(isValue) &&
      cells.some((cell) => UNIT.test(cell) || /^[=:-]{3,}$/.test(cell));
    const first = below.slice(0, 4).find((row) => body.wordiness(row) <= 0 && !isRule(row)) ?? below[0];
    const dataLine = options.dataLine ?? first?.line ?? header.line + header.lines;
    const units = below.find(({ line, cells }) => line < dataLine && cells.length === header.cells.length)?.cells;
    return { header: namesOf(header, body), headerLine: header.line, dataLine, units };
  }

  const first = plain.find((row) => body.isData(row) && row.cells.length === body.width) ?? plain[0];
  if (options.headerLine === undefined) refuseMisfit(rows[rows.indexOf(first) - 1], first, source);
  return { header: range(body.width).map(() => ''), headerLine: 0, dataLine: options.dataLine ?? first.line };
}

/** The names in a header row that is known to be one. */
export function nameColumns(sample: SampleRow[], header: SampleRow): string[] {
  const below = sample.filter((row) => row.line > header.line && filled(row) > 0 && !row.isComment);
  return namesOf(header, new Body(below.length > 0 ? below : [header]));
}
