// One file may hold several tables, such as a few facts about the site, then hourly values, then daily ones.
import type { ReadRequest } from '../options.js';
import { areMarks, isValue, isWord, type SampleRow } from './lines.js';

/** In a wide row, this many cells are enough to tell. */
const CELLS_JUDGED = 50;

export function hasValue(cells: string[]): boolean {
  return cells.slice(0, CELLS_JUDGED).some(isValue);
}

/**
 * Says whether cells without a value name the columns of the `next` row: they are distinct words above its values and
 * gaps.
 */
export function namesRow(cells: string[], next: string[], request: ReadRequest): boolean {
  // Some writers pad names and rows with separators, and not with equally many.
  if (cells.length !== next.length && (cells.at(-1) !== '' || next.at(-1) !== '')) return false;
  const isPadding = (column: number): boolean => cells[column] === '' && !next[column];
  const above = cells.slice(0, CELLS_JUDGED).filter((_, column) => !isWord(next[column] ?? '') && !isPadding(column));
  const words = above.filter(isWord);
  return (
    hasValue(next) &&
    words.length >= Math.max(2, above.length - 1) &&
    new Set(words).size === words.length &&
    !areMarks(words, request)
  );
}

/** Returns each table with the lines that lead up to it. A header that is only repeated starts none. */
function splitTables(rows: SampleRow[], request: ReadRequest): SampleRow[][] {
  const tables: SampleRow[][] = [[]];
  const seen = new Set<string>();
  let leading: SampleRow[] = [];
  for (const row of rows) {
    if (row.isComment || !hasValue(row.cells)) {
      leading.push(row);
      continue;
    }
    const headers = leading.filter(({ cells, isComment }) => !isComment && namesRow(cells, row.cells, request));
    const isNew = headers.length > 0 && !headers.some(({ cells }) => seen.has(cells.join()));
    if (isNew && tables[0].length > 0) tables.push([]);
    for (const { cells } of headers) seen.add(cells.join());
    tables[tables.length - 1].push(...leading, row);
    leading = [];
  }
  tables[tables.length - 1].push(...leading);
  return tables;
}

/** Returns the first table that has at least half as many values as the largest, or with `isFirst` simply the first. */
export function chooseTable(rows: SampleRow[], isFirst: boolean, request: ReadRequest): SampleRow[] {
  const tables = splitTables(rows, request);
  if (isFirst || tables.length === 1) return tables[0];
  const sizes = tables.map(
    (table) => table.flatMap(({ cells }) => cells.slice(0, CELLS_JUDGED).filter(isValue)).length,
  );
  return tables[sizes.findIndex((size) => 2 * size >= Math.max(...sizes))];
}

/** Drops words that follow the last value of some rows, such as "Provisional", where no header has a name for them. */
export function withoutRemarks(rows: SampleRow[]): SampleRow[] {
  const widths = rows.map(({ cells }) =>
    cells.length > CELLS_JUDGED ? cells.length : cells.findLastIndex(isValue) + 1,
  );
  const width = Math.max(0, ...widths.slice(rows.length >> 1));
  const count = (holds: (length: number, own: number) => boolean): number =>
    rows.filter(({ cells }, at) => holds(cells.length, widths[at])).length;
  const isPlain = count((length, own) => length === width && own === width) > 0;
  const longer = new Set(
    rows.flatMap(({ cells }, at) => (widths[at] === width && cells.length > width ? cells.length : [])),
  );
  const isNamed = count((length, own) => own === 0 && length === width) > 0;
  const namesMore = rows.some(
    ({ cells }, at) => widths[at] === 0 && longer.has(cells.length) && widths[at + 1] === width,
  );
  if (!isPlain || !isNamed || namesMore) return rows;
  return rows.map((row, at) => (widths[at] === width ? { ...row, cells: row.cells.slice(0, width) } : row));
}
