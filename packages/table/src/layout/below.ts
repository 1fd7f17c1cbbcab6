// What may lie between a header and its data, and yet look like data: the names of pandas' index, and rows of codes.
import type { ReadRequest } from '../options.js';
import { countFilled, isValue, type Layout, type SampleRow } from './lines.js';
import { holdsCodes } from './numerals.js';

const MOST_LEVELS = 5;
const MOST_CODE_ROWS = 3;
const ROWS_COMPARED = 300;

/** Under names on several levels, pandas gives the index's names a line of their own, which is otherwise empty. */
function nameIndex(layout: Layout, rows: SampleRow[], { expected }: ReadRequest): Layout {
  const { header, nameRows, subheadings, dataLine } = layout;
  const last = header.findLastIndex(Boolean);
  const at = rows.findIndex(
    ({ line, cells }) =>
      line > nameRows[0].line && cells[last] === '' && (line <= dataLine || expected?.names.includes(cells[0])),
  );
  if (at < 2 || rows[at].line > nameRows[0].line + MOST_LEVELS) return layout;
  const [upper, lower, own] = rows.slice(at - 2, at + 1);
  const names = own.cells.slice(0, countFilled(own));
  const count = names.length;
  const isLevel = ({ cells }: SampleRow): boolean =>
    cells.length === header.length && !cells.slice(1, count).some(Boolean) && Boolean(cells[count]);
  // The same shape could be a header, its units, and a first row with nothing but its label.
  const mayBeRow =
    (upper.cells[0] !== '' && lower.cells[0] === '') || rows.slice(at + 1).some(({ cells }) => cells[0] === names[0]);
  if (count === 0 || names.some((name) => name === '' || isValue(name)) || ![upper, lower].every(isLevel) || mayBeRow)
    return layout;
  return {
    ...layout,
    header: [...names, ...header.slice(count)],
    nameRows: [...new Set([...nameRows, own])],
    subheadings: subheadings.filter(({ line }) => line !== own.line),
    dataLine: Math.max(dataLine, own.line + own.lines),
  };
}

function passCodes(layout: Layout, rows: SampleRow[], request: ReadRequest): Layout {
  const body = rows
    .filter(
      ({ line, cells, isComment }) => line >= layout.dataLine && !isComment && cells.length === layout.header.length,
    )
    .filter((row) => countFilled(row) > 0)
    .slice(0, ROWS_COMPARED);
  // The last rows of a short table may be a footer.
  const below = body.slice(MOST_CODE_ROWS, Math.max(MOST_CODE_ROWS + 1, body.length - MOST_CODE_ROWS));
  const count = body.slice(0, MOST_CODE_ROWS + 1).findIndex((row) => !holdsCodes(row, below, !request.expected));
  return count > 0 ? { ...layout, codeRows: body.slice(0, count), dataLine: body[count].line } : layout;
}

export function settleBelowHeader(layout: Layout, rows: SampleRow[], request: ReadRequest): Layout {
  if (layout.headerLine === 0) return layout;
  const named = nameIndex(layout, rows.filter(countFilled), request);
  return request.dataLine ? { ...named, dataLine: request.dataLine } : passCodes(named, rows, request);
}
