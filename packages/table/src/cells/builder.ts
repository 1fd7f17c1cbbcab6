// Collects a column's cells as they stream by. Numbers are stored at once. Any other cell is a word, stored
// once; what the column is gets decided at the end, from all of its cells.
import { counted, InputError, quote } from '@forestep/core';
import { LIMITS } from '../limits.js';
import { sharedValues } from '../table.js';
import type { TypedColumn } from '../typed.js';
import { isMissing } from './missing.js';
import { type DecimalMark, parseNumber, parseSimpleNumber } from './numbers.js';

export interface Word {
  code: number;
  count: number;
  /** Where the word first appears, as in "line 12". */
  place: string;
}

/** A cursor says where the reader is. */
export interface Cursor {
  place(): string;
}

/** A reader gives a column's cells to a sink. */
export interface CellSink {
  readonly name: string;
  useMark(mark: DecimalMark, settled: boolean): void;
  setText(row: number, cell: string): void;
  setValue(row: number, value: unknown): void;
  setTyped(row: number, value: unknown): void;
}

export interface CellRules {
  missingWords: ReadonlySet<string>;
  forced?: 'number' | 'category' | 'date';
  /** If this is set, words such as NA are levels. */
  isLiteral?: boolean;
}

const MOST_LONG_CODES = 1000;

export class ColumnBuilder implements CellSink {
  values: Float64Array = sharedValues(0);
  /** The code of each row's word, plus one. It is made when the first word appears. */
  wordCodes: Uint32Array | undefined;
  readonly words = new Map<string, Word>();
  readonly spellings = new Map<number, string>();
  /**
   * The rows of each whole number that is too long to be held exactly, while there are few enough to be
   * codes.
   */
  longCodes: Map<string, number[]> | undefined = new Map();
  /** The words that were taken as numbers, with their codes. */
  readonly replaced: [code: number, cell: string][] = [];
  /** Formats that mark their dates set this. */
  holdsDates = false;
  /** Whether the file itself calls the column a category, or text. */
  isDeclared = false;
  isText = false;
  /** A whole column that came with its type takes the place of the cells. */
  typed: TypedColumn | undefined;
  private mark: DecimalMark = '.';
  private markCode = 46;
  private markIsSettled = true;

  constructor(
    readonly name: string,
    private readonly cursor: Cursor,
    readonly rules: CellRules,
  ) {}

  get forced(): 'number' | 'category' | 'date' | undefined {
    return this.rules.forced;
  }

  /** What an option or a model says of the type goes first. */
  declareCategory(): void {
    this.rules.forced ??= 'category';
    this.isDeclared = this.rules.forced === 'category';
  }

  /** A mark that is not settled gives way to the first cell that demands the other. */
  useMark(mark: DecimalMark, settled: boolean): void {
    this.mark = mark;
    this.markCode = mark.charCodeAt(0);
    this.markIsSettled = settled;
  }

  /** Shared memory is freed late, so it is only for what threads will read. */
  resize(capacity: number, filled: number, isShared = true): void {
    const values = isShared ? sharedValues(capacity) : new Float64Array(capacity);
    values.set(this.values.subarray(0, filled));
    this.values = values;
    if (!this.wordCodes) return;
    const wordCodes = new Uint32Array(capacity);
    wordCodes.set(this.wordCodes.subarray(0, filled));
    this.wordCodes = wordCodes;
  }

  setText(row: number, cell: string): void {
    const value = parseSimpleNumber(cell, this.markCode);
    this.values[row] = value;
    if (Number.isNaN(value) || this.rules.forced === 'category') this.setUnusualText(row, cell);
    if (cell.length > 15 && Math.abs(this.values[row]) > Number.MAX_SAFE_INTEGER) this.noteLongCode(row, cell.trim());
  }

  parse(cell: string): number {
    return parseNumber(cell, this.mark);
  }

  /** For a number inside a word, which had no say in the choice of the decimal mark. */
  parseEither(cell: string): number {
    const value = this.parse(cell);
    return Number.isNaN(value) ? parseNumber(cell, this.mark === '.' ? ',' : '.') : value;
  }

  /** Takes a cell of a format that has its own mark for a gap. The text NA is then a word, which may be a level. */
  setTyped(row: number, value: unknown): void {
    const known = this.rules.forced === 'category' && typeof value === 'string' && this.words.get(value);
    if (known && value !== 'NA' && value.length <= 15) this.setWord(row, known);
    else if (this.isLevel(value)) this.setWord(row, this.words.get(value) ?? this.addWord(value));
    else this.setValue(row, value);
  }

  private isLevel(value: unknown): value is string {
    const isWord = value === 'NA' || (this.isDeclared && typeof value === 'string' && value !== '');
    return isWord && !this.rules.missingWords.has(value);
  }

  /** Takes many cells at once if they are plain numbers, and says whether they were. */
  setNumbers(row: number, cells: ArrayLike<number> | ArrayLike<bigint>): boolean {
    if (this.rules.forced === 'category' || typeof cells[0] !== 'number') return false;
    const { values } = this;
    values.set(cells as ArrayLike<number>, row);
    for (let at = row, end = row + cells.length; at < end; at++) if (Math.abs(values[at]) === Infinity) return false;
    return true;
  }

  /** Takes a cell of a typed format, or of a column in memory. */
  setValue(row: number, value: unknown): void {
    if (value instanceof Date) {
      this.holdsDates = true;
      this.values[row] = value.getTime();
    } else if (typeof value === 'number' && Number.isFinite(value) && this.rules.forced !== 'category') {
      this.values[row] = value;
    } else if (value === null || value === undefined || Number.isNaN(value)) {
      this.values[row] = Number.NaN;
    } else {
      this.setText(row, typeof value === 'object' ? nestedText(value) : String(value));
    }
  }

  private noteLongCode(row: number, cell: string): void {
    const codes = this.longCodes;
    if (!codes || !/^-?\d+$/.test(cell) || codes.get(cell)?.push(row)) return;
    codes.set(detached(cell), [row]);
    if (codes.size > MOST_LONG_CODES) this.longCodes = undefined;
  }

  private setUnusualText(row: number, padded: string): void {
    const cell = trimCell(padded);
    this.values[row] = Number.NaN;
    if ((this.rules.isLiteral ? cell === '' : isMissing(cell)) || this.rules.missingWords.has(cell)) return;
    let word = this.words.get(cell);
    if (!word) {
      const value = this.rules.forced === 'category' ? Number.NaN : this.numberIn(row, cell);
      this.values[row] = value;
      if (!Number.isNaN(value)) return;
      word = this.addWord(cell);
    }
    this.setWord(row, word);
  }

  private setWord(row: number, word: Word): void {
    this.values[row] = Number.NaN;
    word.count++;
    this.wordCodes ??= new Uint32Array(this.values.length);
    this.wordCodes[row] = word.code + 1;
  }

  private numberIn(row: number, cell: string): number {
    let value = parseSimpleNumber(cell, this.markCode);
    if (Number.isNaN(value)) value = parseNumber(cell, this.mark);
    if (Number.isNaN(value) && !this.markIsSettled) {
      const other = this.mark === '.' ? ',' : '.';
      value = parseNumber(cell, other);
      if (!Number.isNaN(value)) {
        const changesNothing = this.values
          .subarray(0, row)
          .every((earlier) => !(Math.abs(earlier) >= 1000 || earlier % 1));
        this.useMark(changesNothing ? other : this.mark, true);
        if (!changesNothing) return Number.NaN;
      }
    }
    if (/^0\d+$/.test(cell) && !this.spellings.has(value) && this.spellings.size < LIMITS.distinctCells) {
      this.spellings.set(value, detached(cell));
    }
    return value;
  }

  private addWord(cell: string): Word {
    const place = this.cursor.place();
    if (cell.length > LIMITS.cellCharacters) {
      const limit = counted(LIMITS.cellCharacters, 'character');
      throw new InputError(`Column ${quote(this.name)}, ${place}: the cell is longer than the limit of ${limit}.`);
    }
    if (this.words.size >= LIMITS.distinctCells) {
      const limit = counted(LIMITS.distinctCells, 'different text');
      throw new InputError(
        `Column ${quote(this.name)} holds more than the limit of ${limit}. Leave it out with --exclude.`,
      );
    }
    const word = { code: this.words.size, count: 0, place };
    this.words.set(detached(cell), word);
    return word;
  }
}

/** Removes the padding, and the quotes that a parser leaves on a padded cell. */
export function trimCell(cell: string): string {
  const trimmed = cell.trim();
  const isQuoted = trimmed !== cell && trimmed.length > 1 && trimmed.startsWith('"') && trimmed.endsWith('"');
  return isQuoted ? trimmed.slice(1, -1).replaceAll('""', '"').trim() : trimmed;
}

/** Returns a copy of the cell. A slice would keep the whole chunk of the file alive. */
export function detached(cell: string): string {
  return cell.length < 13 ? cell : Buffer.from(cell, 'utf16le').toString('utf16le');
}

export function nestedText(value: object): string {
  if (value instanceof Uint8Array) return Buffer.from(value).toString();
  return JSON.stringify(value, (_, item: unknown) => (typeof item === 'bigint' ? String(item) : item));
}
