// What may lie between a header and its data, and yet look like data: the names of pandas' index, and rows of codes.
import type { ReadRequest } from '../options.js';
import { countFilled, isValue, type Layout, type SampleRow } from './lines.js';
import { holdsCodes } from './numerals.js';

const MOST_CODE_ROWS = 3;
const ROWS_COMPARED = 300;

/** Under names on several levels, pandas gives the index's names a line of their own, which is otherwise empty. */
function nameIndex(layout: Layout, rows: SampleRow[]): Layout {
  const { header, nameRows, subheadings, dataLine } = layout;
  const own = rows.find(({ line, cells }) => line > nameRows[0].line && line <= dataLine && cells.at(-1) === '');
  const [upper, lower] = [2, 1].map((up) => rows.find(({ line }) => line === (own?.line ?? 0) - up)?.cells ?? []);
  const count = own ? countFilled(own) : 0;
  const isLevel = (cells: string[]): boolean =>
    cells.length === header.length && !cells.slice(1, count).some(Boolean) && Boolean(cells[count]);
  const names = own?.cells.slice(0, count) ?? [];
  if (!own || count === 0 || names.some((name) => name === '' || isValue(name)) || ![upper, lower].every(isLevel))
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
  const named = nameIndex(layout, rows);
  return request.dataLine ? { ...named, dataLine: request.dataLine } : passCodes(named, rows, request);
}
