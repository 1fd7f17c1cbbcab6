// Finds the delimiter of a text table from its start.
import { InputError, quote } from '@forestep/core';
import { trimCell } from '../cells/builder.js';
import { isEdition } from '../editions.js';
import { findNamingRow } from '../layout/expected.js';
import { commonWidth, countFilled, isValue, type SampleRow } from '../layout/lines.js';
import type { ReadRequest } from '../options.js';
import type { Expectation } from '../readings.js';
import { parseRecords, SPACES } from './records.js';

const CANDIDATES = ['\t', ';', '|', ',', SPACES];
const NAMED: Record<string, string> = { tab: '\t', '\\t': '\t', space: SPACES, comma: ',', semicolon: ';', bar: '|' };
/** A table of one column gets this delimiter, which text does not contain. */
const NONE = '\x1f';

export function delimiterName(delimiter: string): string {
  return { '\t': 'tab', [SPACES]: 'space', [NONE]: 'none' }[delimiter] ?? delimiter;
}

function quotesIn(text: string): number {
  return text.split('"').length - 1;
}

/**
 * Returns the lines, each with its number. A quoted cell that spans a few lines joins them; a lone quote in a title
 * does not.
 */
function logicalLines(sample: string): { line: number; text: string }[] {
  const lines = sample.split('\n');
  const joined: { line: number; text: string }[] = [];
  for (let first = 0; first < lines.length; first++) {
    const line = first + 1;
    let text = lines[first];
    if (quotesIn(text) % 2 === 1 && /(^|[,;|\t])"([^"]|"")*$/.test(text.slice(-5000))) {
      const closing = lines.slice(first + 1, first + 50).findIndex((later) => quotesIn(later) % 2 === 1);
      if (closing >= 0) text = lines.slice(first, first + closing + 2).join('\n');
      first += closing + 1;
    }
    joined.push({ line, text });
  }
  return joined;
}

function splitRows(lines: { line: number; text: string }[], delimiter: string): SampleRow[] {
  return lines.map(({ line, text }) => {
    const mark = /^\s*#(?!N\/A|NA\b|NV\b|[A-Z/0]+[!?])#*\s*/.exec(text)?.[0] ?? '';
    const cells = (parseRecords(text.slice(mark.length), delimiter, true).records[0] ?? []).map(trimCell);
    return { line, lines: text.split('\n').length, cells, isComment: mark !== '' };
  });
}

/** Counts the characters that a delimiter explains: those in rows of its commonest width, and above all in values. */
function merit(rows: SampleRow[]): number {
  const width = commonWidth(rows);
  if (width < 2) return 0;
  let explained = 0;
  for (const { cells } of rows.filter((row) => row.cells.length === width)) {
    // Splitting "1, 2" at the blank leaves "1,", which would pass for a number with a decimal comma.
    for (const cell of cells) explained += Math.min(cell.length, 30) * (isValue(cell) && !cell.endsWith(',') ? 1 : 0.2);
  }
  return explained;
}

/**
 * A delimiter that gives every line the same cells goes before a guess that does not, such as the blanks in a column
 * of long texts. The first lines have the header, and the last ones are past any preamble.
 */
function checkByWidth(guess: string, lines: { line: number; text: string }[]): string {
  const filled = lines.filter(({ text }) => text.trim() !== '');
  const others = CANDIDATES.filter((candidate) => candidate !== SPACES);
  const last = filled.slice(Math.max(-20, -(filled.length >> 1)));
  // The last lines may have a footer.
  for (const [some, share] of [
    [filled.slice(0, 20), 1],
    [last, 0.85],
  ] as const) {
    const isEven = (delimiter: string): boolean => {
      const rows = splitRows(some, delimiter);
      const width = commonWidth(rows);
      return rows.filter((row) => countFilled(row) > 1 && row.cells.length === width).length >= share * rows.length;
    };
    const even = some.length < 3 || isEven(guess) ? guess : others.find(isEven);
    if (even) return even;
  }
  return guess;
}

function hasHeader(rows: SampleRow[]): boolean {
  const width = commonWidth(rows);
  const isWide = ({ cells }: SampleRow): boolean => cells.length === width || (cells.length === width - 1 && width > 2);
  const last = rows.findLast(({ cells }) => cells.length === width)?.cells ?? [];
  return (
    last.some(isValue) &&
    rows.some((row) => isWide(row) && 2 * row.cells.filter(isValue).length < last.filter(isValue).length)
  );
}

function chosenDelimiter(given: string): string {
  const delimiter = Object.hasOwn(NAMED, given) ? NAMED[given] : given;
  if (delimiter.length === 1 && !'"\n\r'.includes(delimiter)) return delimiter;
  throw new InputError(`--delimiter must be one character, "tab" or "space", not ${quote(given)}.`);
}

/** A single column under a name with blanks or of dates with times is not split at those blanks. */
function isOneColumn(lines: { line: number; text: string }[], delimiter: string): boolean {
  const [first, ...others] = lines.map(({ text }) => text.trim()).filter(Boolean);
  return !first.includes(delimiter) && !isValue(first) && others.every(isValue);
}

/** The guess stands, unless another delimiter shows more of the names that a model expects. */
function checkByNames(guess: string, lines: { line: number; text: string }[], expected: Expectation): string {
  const start = lines.slice(0, 300);
  const named = (delimiter: string): number => findNamingRow(splitRows(start, delimiter), expected).count;
  let best = { delimiter: guess, count: named(guess) };
  for (const delimiter of best.count < expected.names.length ? [...CANDIDATES, NONE] : []) {
    const count = named(delimiter);
    if (count > best.count) best = { delimiter, count };
  }
  // A header that is one name shows that there is no delimiter, whatever the cells hold.
  const header = findNamingRow(splitRows(start, best.delimiter), expected).row;
  return header?.cells.length === 1 && header.line === lines[0].line ? NONE : best.delimiter;
}

export function splitSample(
  sample: string,
  { delimiter: given, expected, edition }: ReadRequest,
): { delimiter: string; rows: SampleRow[] } {
  let lines = logicalLines(sample);
  const declared = /^"?sep=(.)"?[,;\t ]*$/i.exec(lines[0].text)?.[1];
  if (declared) lines = lines.slice(1);

  let delimiter = (given ?? declared) && chosenDelimiter(given ?? declared ?? '');
  if (!delimiter) {
    // The end of the sample is past any preamble.
    const count = Math.max(5, Math.min(40, Math.floor((8000 * lines.length) / sample.length)));
    const trial = lines.filter(({ text }) => text.trim() !== '').slice(-count);
    const merits = CANDIDATES.map((candidate) => merit(splitRows(trial, candidate)) * (candidate === SPACES ? 0.8 : 1));
    const best = Math.max(...merits);
    delimiter = best > 0 ? CANDIDATES[merits.indexOf(best)] : NONE;
    if (best > 0 && isEdition(4, { edition })) delimiter = checkByWidth(delimiter, lines);
    if (
      best > 0 &&
      isOneColumn(lines, delimiter) &&
      trial.some(({ text }) => /^\S+$/.test(text.trim()) || delimiter === SPACES)
    )
      delimiter = NONE;
    // Tabs and spaces may be mixed. A header that fits shows which of them separate the cells.
    const start = lines.slice(0, 100);
    if (
      delimiter === '\t' &&
      !hasHeader(splitRows(start, delimiter)) &&
      merits[CANDIDATES.indexOf(SPACES)] > best / 2 &&
      hasHeader(splitRows(start, SPACES))
    )
      delimiter = SPACES;
    if (expected) delimiter = checkByNames(delimiter, lines, expected);
  }
  return { delimiter, rows: splitRows(lines, delimiter) };
}
