import { groupBy, InputError, quote } from '@forestep/core';
import { truthOf } from './cells/meanings.js';
import { tidySpaces } from './cells/spelling.js';
import { type Column, cellText } from './table.js';

/** A group's cell in each column of `--by`. */
export type GroupKey = Record<string, string>;

export function keyAt(columns: Column[], row: number): GroupKey {
  return Object.fromEntries(columns.map((column) => [column.name, cellText(column, row)]));
}

export function describeKey(key: GroupKey): string {
  return Object.entries(key)
    .map(([name, cell]) => `${name} ${cell}`)
    .join(', ');
}

let collator: Intl.Collator | undefined;

/** Orders keys as people do, with S2 before S10. */
export function compareKeys(a: GroupKey, b: GroupKey): number {
  collator ??= new Intl.Collator('en', { numeric: true });
  for (const [name, cell] of Object.entries(a)) {
    const order = Number(cell) - Number(b[name]) || collator.compare(cell, b[name]);
    if (order !== 0) return order;
  }
  return 0;
}

/** Returns one key for cells that are the same number, so that 00983 in one file finds 983 in another. */
export function matchingKey(cells: readonly string[]): string {
  return JSON.stringify(cells.map((cell) => (/^-?\d{1,15}(\.\d+)?$/.test(cell) ? Number(cell) : cell)));
}

function compareRows(columns: Column[], a: number, b: number): number {
  const differing = columns.find(({ values }) => values[a] !== values[b]);
  return differing ? differing.values[a] - differing.values[b] : 0;
}

/**
 * Returns the rows of each combination of cells, in order of those cells. Rows with a missing cell belong to no group.
 */
export function groupRows(columns: Column[], rows: number): { key: GroupKey; rows: number[] }[] {
  for (const { name, type, values } of columns) {
    if (type === 'number' && values.some((value) => Math.abs(value) > Number.MAX_SAFE_INTEGER)) {
      throw new InputError(
        `Column ${quote(name)} has numbers too long to tell apart. Read it as text, with --categories.`,
      );
    }
  }
  const groups = new Map<string, number[]>();
  for (let row = 0; row < rows; row++) {
    const cells = columns.map(({ values }) => values[row]);
    if (cells.some(Number.isNaN)) continue;
    const id = cells.join();
    if (!groups.get(id)?.push(row)) groups.set(id, [row]);
  }
  return [...groups.values()]
    .sort((a, b) => compareRows(columns, a[0], b[0]))
    .map((members) => ({
      key: keyAt(columns, members[0]),
      rows: members,
    }));
}

/** Ever looser ways in which two cells are the same. */
const LIKENESSES: ((cell: string) => unknown)[] = [tidySpaces, (cell) => matchingKey([tidySpaces(cell).toLowerCase()])];

/**
 * Finds a cell among those that a model knows: as written if it can, and otherwise as the same number, in another case
 * or spacing, or as another word for yes or no, where only one of them is that.
 */
export function matchCells(known: readonly string[]): (cell: string) => string | undefined {
  const exact = new Set(known);
  const cells = [...exact];
  const areTruths = cells.every((cell) => truthOf(cell) !== undefined);
  const likenesses = [...LIKENESSES, ...(areTruths ? [truthOf] : [])];
  const indexes: Map<unknown, string[]>[] = [];
  return (cell) => {
    if (exact.has(cell)) return cell;
    for (const [at, keyOf] of likenesses.entries()) {
      indexes[at] ??= groupBy(cells, keyOf);
      const found = indexes[at].get(keyOf(cell));
      if (found) return found.length === 1 ? found[0] : undefined;
    }
    return undefined;
  };
}
