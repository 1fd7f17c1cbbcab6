// The tasks that draw a frame from the slabs of a huge table.
import { inBatches, Random, sum } from '@forestep/core';
import { sequence, valuesAt } from '@forestep/forest';
import { Bins, packValue } from '@forestep/model';
import type { GatherTask, JoinTask } from '@forestep/stepwise';
import { columnValues, readPieces, type Supplies, type Written } from './columns.js';
import { type Narrow, narrowValues, packSheet } from './sheets.js';

/** Returns a slab's part of each of these columns of the frame. */
export type ReadSlab = (columns: string[]) => Promise<Float64Array[]>;

/** So many columns of a slab are held at once, where a task can do with that. More save asking a store again. */
export const COLUMNS_AT_ONCE = 8;

export function batchColumns<Item>(columns: Item[]): Item[][] {
  return inBatches(columns, COLUMNS_AT_ONCE);
}

/** Returns each row's own number from [0, 1). Any task can find it, without those of the rows before. */
export function prepareLots(seed: number, slab: number, purpose = 'rows'): (row: number) => number {
  const [salt, pepper] = new Random(seed, purpose, 'of slab', slab).seed();
  return (row) => {
    let mixed = Math.imul(row ^ salt, 0x9e3779b1);
    mixed = Math.imul(mixed ^ (mixed >>> 16), 0x85ebca6b) + pepper;
    mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
    return ((mixed ^ (mixed >>> 16)) >>> 0) / 2 ** 32;
  };
}

/** Draws a share of the rows that have a response. A larger share has all the rows of a smaller one. */
export function drawShare(response: Float64Array, seed: number, slab: number, share: number): Uint32Array {
  const [lot, rows] = [prepareLots(seed, slab), new Uint32Array(response.length)];
  let count = 0;
  for (let row = 0; row < response.length; row++)
    if (lot(row) < share && !Number.isNaN(response[row])) rows[count++] = row;
  return rows.slice(0, count);
}

interface Gathered {
  /** For each row, a bit for each draw that takes it. */
  draws: Uint32Array;
  columns: Narrow[];
}

export async function gatherRows(task: GatherTask, { columns }: Supplies, read: ReadSlab): Promise<Written> {
  const { forest, slab, draws } = task;
  const [response] = await read([forest.frame.response]);
  const marks = new Uint32Array(response.length);
  for (const [draw, { share, among }] of draws.entries()) {
    const bins = among && new Bins(columnValues(columns, among.column), among.levels);
    const [values] = among ? await read([among.column]) : [];
    for (const row of drawShare(response, forest.seed, slab, share))
      if (bins?.of(values?.[row]) === among?.bin) marks[row] |= 1 << draw;
  }
  const rows = sequence(marks.length).filter((row) => marks[row] !== 0);
  const gathered: Gathered = { draws: marks.filter((mark) => mark !== 0), columns: [] };
  for (const batch of batchColumns(Object.keys(task.columns)))
    for (const values of await read(batch)) gathered.columns.push(narrowValues(valuesAt(values, rows)));
  return { outcome: {}, piece: packValue(gathered) };
}

export function joinRows({ pieces, draws, times }: JoinTask, supplies: Supplies): Written {
  const parts = readPieces<Gathered>(pieces, supplies);
  const wanted = draws.reduce((bits, draw) => bits | (1 << draw), 0);
  const picks = parts.map((part) => sequence(part.draws.length).filter((row) => (part.draws[row] & wanted) !== 0));
  const rows = sum(picks.map(({ length }) => length));
  const columns = parts[0].columns.map((_, column) => {
    const values = new Float64Array(rows);
    let cell = 0;
    for (const [part, picked] of picks.entries())
      for (const row of picked) values[cell++] = parts[part].columns[column][row];
    return values;
  });
  return {
    outcome: { rows, times: times === undefined ? undefined : new Set(columns[times]).size },
    piece: packSheet(columns),
  };
}
