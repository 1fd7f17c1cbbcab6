// Describes the first lines of a text table or a sheet, and what their cells look like.
import { looksLikeDate } from '../cells/dates.js';
import { isPortalMark } from '../cells/flags.js';
import { looksCensored } from '../cells/meanings.js';
import { isMissing, isMissingAmongNumbers, mayMeanMissing } from '../cells/missing.js';
import { looksLikeNumber, parseSimpleNumber } from '../cells/numbers.js';
import { type Edition, isEdition } from '../editions.js';

export interface SampleRow {
  line: number;
  /** The row spans this many lines. */
  lines: number;
  /** The cells are trimmed, and have lost a leading #. */
  cells: string[];
  isComment: boolean;
  /** Whether runs of blanks separate the cells. */
  isSplitAtBlanks?: boolean;
}

export interface Layout {
  /** A name is empty where the column has none. */
  header: string[];
  /** The header's line, or 0 if there is none. */
  headerLine: number;
  dataLine: number;
  /** The lines that hold names, and the rows under them that hold units or formats. */
  nameRows: SampleRow[];
  subheadings: SampleRow[];
  /** The rows under those that hold a code for each column. */
  codeRows?: SampleRow[];
  /** The columns that hold numbers or dates. */
  valued: number[];
}

const UNIT =
  /^[[(].*[\])]$|[°%²³µ]|^[a-z]{1,3}[/ ][a-z]{1,3}\S{0,3}$|^(-+|m|mm|cm|km|s|h|min|k|c|f|kg|g|pa|hpa|kpa|mbar|kn|kt|deg\w*|units?|okta|utc|ppm|[ymd/.-]{8,})$/i;
/** The width and type of a field, as in 15s, F8.2 or %5d. */
const FORMAT = /^(\d+[sdn]|[AIF]\d+\.\d+|%[\d.]*[sdfg])$/;

export function isUnit(cell: string): boolean {
  return UNIT.test(cell) || FORMAT.test(cell);
}

export function isValue(cell: string): boolean {
  if (!Number.isNaN(parseSimpleNumber(cell, 46))) return true;
  // Most cells that come of trying a wrong delimiter end here, before the slow patterns.
  if (cell.length > 60 || !/\p{Nd}/u.test(cell) || /[;|\t]/.test(cell)) return false;
  return looksLikeNumber(cell.replace(/[*#]$/, '')) || looksLikeDate(cell);
}

export function isWord(cell: string): boolean {
  return !isMissing(cell) && !isMissingAmongNumbers(cell) && !isValue(cell);
}

/** Says whether all words among the cells stand in for values, as <1, T and MM do. In small letters, mm is a unit. */
export function areMarks(cells: string[], rules: { edition?: Edition }): boolean {
  const isMark = (cell: string): boolean =>
    looksCensored(cell) || isPortalMark(cell, rules) || (mayMeanMissing(cell) && !/^(m+|x)$/.test(cell));
  return isEdition(3, rules) && cells.filter(isWord).every(isMark);
}

const PROSE_WORD = /^(the|of|and|for|with|by|are|was|were|this|these|that|please|you|der|und|für|von|les|des|et)$/i;

/**
 * Says whether a line is a sentence or a title that only happens to have a word for each column. `isFar` says that other
 * comments stand between it and the data.
 */
export function isProse({ cells }: SampleRow, isFar: boolean): boolean {
  const isPlain = cells.every((cell) => /^[\p{L}'’ -]+[.,;:!]?$/u.test(cell));
  const words = isFar ? cells.flatMap((cell) => cell.split(' ')) : cells;
  // A name in capitals, such as ET, is no word of a sentence.
  const count = words.filter((word) => PROSE_WORD.test(word) && /\p{Ll}/u.test(word)).length;
  if (!isPlain) return count > 1 || (/^\p{Lu}\p{Ll}+:$/u.test(cells[0]) && !cells[1]?.endsWith(':'));
  return (
    count > 0 ||
    /\p{Ll}{4}[.!]$/u.test(cells.at(-1) ?? '') ||
    cells[0].endsWith(':') ||
    (isFar && /^\p{Lu}\p{Ll}/u.test(cells[0]))
  );
}

export function countFilled({ cells }: Pick<SampleRow, 'cells'>): number {
  return cells.filter(Boolean).length;
}

/** Returns the commonest number of cells. Rows of values count for more than prose. */
export function commonWidth(rows: SampleRow[]): number {
  const weights = new Map<number, number>([[0, 0]]);
  for (const { cells, isComment } of rows) {
    const weight = (isComment ? 0.01 : 1) * (1 + cells.slice(0, 10).filter(isValue).length);
    weights.set(cells.length, (weights.get(cells.length) ?? 0) + weight);
  }
  return [...weights].reduce((best, entry) => (entry[1] > best[1] ? entry : best))[0];
}
