// Finds the layout of a file of new rows. A model knows its columns, so the header is the row that names
// them.

import { looksCensored, truthOf } from '../cells/meanings.js';
import { mayMeanMissing } from '../cells/missing.js';
import { isEdition } from '../editions.js';
import { knownNames } from '../names.js';
import type { ReadRequest } from '../options.js';
import { type Expectation, matchReadings } from '../readings.js';
import { settleBelowHeader } from './below.js';
import { guessLayout, nameColumns } from './guessing.js';
import { isUnit, isValue, isWord, type Layout, type SampleRow } from './lines.js';

const ROWS_SEARCHED = 300;
const NAMES_SOUGHT = 40;

/**
 * Returns the first of the rows that name most of the expected columns. A legend names some too, but is not as wide as
 * the table.
 */
export function findNamingRow(rows: SampleRow[], { names }: Expectation): { row?: SampleRow; count: number } {
  const width = rows.findLast(({ cells, isComment }) => !isComment && cells.some(Boolean))?.cells.length;
  const sought = names.slice(0, NAMES_SOUGHT);
  let best: { row?: SampleRow; count: number; merit: number } = { count: 0, merit: 0 };
  for (const row of rows.slice(0, ROWS_SEARCHED)) {
    const words = row.cells.filter((cell) => !isValue(cell) || sought.includes(cell));
    const count = words.length > 0 ? new Set(knownNames(words, sought)).size : 0;
    const merit = count + Number(row.cells.length === width) / 2 - Number(row.isComment) / 4;
    if (count > 0 && merit > best.merit) best = { row, count, merit };
  }
  return best;
}

/** A row under the header is data, unless it has no value and plainly holds units or a rule. */
function isSubheading({ cells }: SampleRow, header: string[], expected: Expectation): boolean {
  const readings = matchReadings(header, expected);
  const filled = cells.filter(Boolean);
  const isStated = (cell: string, position: number): boolean =>
    cell === readings.get(header[position])?.units || /^[[(].*[\])]$|^°|^[=:-]{3,}$/.test(cell);
  const hasLevel = cells.some(
    (cell, position) => readings.get(header[position])?.type === 'category' && cell !== '' && !isUnit(cell),
  );
  if (filled.some(isValue) || (hasLevel && !cells.some((cell, position) => isStated(cell, position)))) return false;
  // A lone M or dash is a mark for a missing value.
  const units = filled.filter((cell) => isUnit(cell) && !/^(M|-)$/.test(cell));
  return cells.some(isStated) || (units.length > 0 && 2 * filled.filter(isUnit).length >= filled.length);
}

/** Units that no pattern knows are still words where the model has numbers, in a row without a value or a known level. */
function describesColumns({ cells }: SampleRow, header: string[], expected: Expectation): boolean {
  const readings = matchReadings(header, expected);
  const isCell = (cell: string, position: number): boolean =>
    isValue(cell) ||
    looksCensored(cell) ||
    mayMeanMissing(cell) ||
    truthOf(cell) !== undefined ||
    Boolean(expected.isLevel?.(cell)) ||
    Boolean(readings.get(header[position])?.readAs?.some(([declared]) => declared === cell));
  const hasWord = cells.some((cell, position) => isWord(cell) && readings.get(header[position])?.type === 'number');
  return header.length > 1 && hasWord && !cells.some(isCell);
}

/** Returns undefined where no row names an expected column. */
function findExpectedLayout(rows: SampleRow[], expected: Expectation, options: ReadRequest): Layout | undefined {
  const row =
    options.headerLine === undefined
      ? findNamingRow(rows, expected).row
      : rows.find(({ line }) => line === options.headerLine);
  if (!row) return undefined;
  const { header, valued } = nameColumns(rows, row, options);
  // Repeated names may be one of two levels, which only the guess puts together.
  if (
    new Set(header).size < header.length - 1 &&
    header.some((name, column) => name !== '' && header.indexOf(name) < column)
  )
    return undefined;
  const below = rows.filter(({ line }) => line > row.line).slice(0, 3);
  const isOverValues = ({ line }: SampleRow): boolean =>
    below.some((own) => own.line > line && valued.some((column) => isValue(own.cells[column] ?? '')));
  const first = below.findIndex(
    (own) => !isSubheading(own, header, expected) && !(isOverValues(own) && describesColumns(own, header, expected)),
  );
  const subheadings = first < 0 ? below : below.slice(0, first);
  const last = subheadings.at(-1) ?? row;
  const dataLine = options.dataLine ?? last.line + last.lines;
  return { header, headerLine: row.line, dataLine, nameRows: [row], subheadings, valued };
}

export function findLayout(rows: SampleRow[], source: string, request: ReadRequest): Layout {
  const layout =
    (request.expected && findExpectedLayout(rows, request.expected, request)) ?? guessLayout(rows, source, request);
  return isEdition(4, request) ? settleBelowHeader(layout, rows, request) : layout;
}
