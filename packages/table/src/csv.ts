export type CsvCell = number | string | boolean | null | undefined;

export interface CsvTable {
  header: readonly string[];
  rows: Iterable<readonly CsvCell[]>;
}

function csvCell(cell: CsvCell): string {
  if (typeof cell !== 'string') return cell === null || cell === undefined || Number.isNaN(cell) ? '' : String(cell);
  // A spreadsheet runs text that starts like a formula, unless an apostrophe comes first.
  const isFormula = /^\s*[=+\-@]|^[\t\r]/.test(cell) && !/^[+-][\d.,]*(e[+-]?\d+)?$/i.test(cell);
  const text = (isFormula ? `'${cell}` : cell).replace(/[^\P{Cc}\t\n]/gu, '\ufffd');
  return /[",;\n\t]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export function csvLine(cells: readonly CsvCell[]): string {
  return `${cells.map(csvCell).join(',')}\n`;
}

/** Returns a table as CSV, in pieces of a size that suits a stream. */
export function* csvChunks(header: readonly string[], rows: Iterable<readonly CsvCell[]>): Generator<string> {
  let chunk = csvLine(header);
  for (const row of rows) {
    chunk += csvLine(row);
    if (chunk.length < 1 << 16) continue;
    yield chunk;
    chunk = '';
  }
  if (chunk) yield chunk;
}
