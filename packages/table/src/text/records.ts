// Splits text into records of cells.
import Papa from 'papaparse';

/** The delimiter that stands for runs of blanks. */
export const SPACES = ' ';

export interface Parsed {
  records: string[][];
  /** The unfinished last record. */
  rest: string;
  /** The first record whose quotes do not close properly. */
  badQuote?: number;
}

function splitAtBlanks(line: string): string[] {
  if (!line.includes('"')) return line.trim().split(/[ \t]+/);
  const cells = line.match(/"(?:[^"]|"")*"(?![^ \t])|[^ \t]+/g) ?? [];
  return cells.map((cell) => (/^".*"$/.test(cell) ? cell.slice(1, -1).replaceAll('""', '"') : cell));
}

/** Unless `isLast`, the text may end in the middle of a record. */
export function parseRecords(text: string, delimiter: string, isLast: boolean): Parsed {
  const end = isLast ? text.length : text.lastIndexOf('\n') + 1;
  // The parser allows blanks after a closing quote before a line end, but not at the very end.
  const lines = isLast && /" +$/.test(text.slice(-200)) ? text.trimEnd() : text.slice(0, end);
  if (delimiter === SPACES) {
    const records = lines.split('\n').map(splitAtBlanks);
    if (!isLast) records.pop();
    return { records, rest: text.slice(end) };
  }
  // The parser takes a quote as one only at the very start of a cell.
  const blanks = new RegExp(
    `(?<=^|[\\n\\u{${delimiter.codePointAt(0)?.toString(16)}}]) +(?=")(?!"(?:$|[\\n,;|\\t]))`,
    'gu',
  );
  const tidy = lines.includes(' "') ? lines.replace(blanks, '') : lines;
  const parser = new Papa.Parser({ delimiter, newline: '\n' });
  const { data, errors, meta } = parser.parse(tidy, 0, !isLast) as Papa.ParseResult<string[]>;
  const badQuote = errors.find(({ row }) => (row ?? 0) < data.length)?.row;
  return { records: data, rest: tidy.slice(meta.cursor) + text.slice(end), badQuote };
}

/** Returns the lines that a record spans. */
export function linesIn(record: readonly string[]): number {
  let lines = 1;
  for (const cell of record) for (let at = cell.indexOf('\n'); at >= 0; at = cell.indexOf('\n', at + 1)) lines++;
  return lines;
}
