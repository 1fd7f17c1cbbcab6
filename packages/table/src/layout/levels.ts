// Names may be on two levels, as in a pivot table. They are joined with a dot, as in t2m.1.
import { isValue, type SampleRow } from './lines.js';

function hasRepeats(names: string[]): boolean {
  const filled = names.filter(Boolean);
  return new Set(filled).size < filled.length;
}

/**
 * An empty upper cell continues the one to its left, as a merged cell does. Returns undefined unless all names then
 * differ.
 */
function joinLevels(upper: string[], lower: string[]): string[] | undefined {
  let group = '';
  const names = lower.map((name, column) => {
    group = upper[column] || group;
    return [group, name].filter(Boolean).join('.');
  });
  return upper.length === lower.length && !hasRepeats(names) ? names : undefined;
}

/** Where the header repeats a name, the row above or below it may tell those columns apart. */
export function findLevels(
  rows: SampleRow[],
  header: SampleRow,
  isData: (row: SampleRow) => boolean,
): { names: string[]; nameRows: SampleRow[] } | undefined {
  if (!hasRepeats(header.cells)) return undefined;
  const at = rows.indexOf(header);
  const [above, below, third] = [rows[at - 1], rows[at + 1], rows[at + 2]];
  const fromAbove =
    above?.line === header.line - 1 && !above.cells.some(isValue) && joinLevels(above.cells, header.cells);
  if (fromAbove) return { names: fromAbove, nameRows: [above, header] };
  const names = below && joinLevels(header.cells, below.cells);
  if (!names) return undefined;
  // pandas names the index on a third line, which is otherwise empty.
  const index = header.cells.findIndex((name, column) => column > 0 && name !== '');
  const namesIndex = third?.cells.every((cell, column) =>
    column < index ? cell !== '' && !isValue(cell) : cell === '',
  );
  if (namesIndex)
    return { names: [...third.cells.slice(0, index), ...names.slice(index)], nameRows: [header, below, third] };
  return isData(below) ? undefined : { names, nameRows: [header, below] };
}
