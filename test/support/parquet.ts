// Tables as folders of Parquet files.
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { groupBy, range } from '@forestep/core';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { simpleTable } from './data.js';
import { scratch } from './files.js';

function typeOf(cells) {
  const cell = cells.find((own) => own !== null);
  return cell instanceof Date ? 'TIMESTAMP' : typeof cell === 'string' ? 'STRING' : 'DOUBLE';
}

export function pickRows(columns, rows) {
  return Object.fromEntries(Object.entries(columns).map(([name, cells]) => [name, rows.map((row) => cells[row])]));
}

export function parquetBytes(columns, rowGroupSize = 20_000, like = columns, notes = undefined) {
  const columnData = Object.entries(columns).map(([name, data]) => ({
    name,
    data,
    type: typeOf(like[name]),
    nullable: true,
  }));
  const kvMetadata = notes && [{ key: 'pandas', value: JSON.stringify(notes) }];
  return Buffer.from(parquetWriteBuffer({ columnData, rowGroupSize, kvMetadata }));
}

/** Returns each file's name and bytes. With `by`, that column becomes the folders' key. */
export function parquetFiles(columns, { by = undefined, files = 3, rowGroupSize = undefined } = {}) {
  const { [by]: keys, ...stored } = columns;
  const { length } = Object.values(stored)[0];
  const nameOf = (row) => (by ? `${by}=${keys[row]}/part-0` : `part-${Math.floor((row * files) / length)}`);
  return [...groupBy(range(length), nameOf)].map(([name, rows]) => [
    `${name}.parquet`,
    parquetBytes(pickRows(stored, rows), rowGroupSize, stored),
  ]);
}

export function folderOf(files, folder = scratch('table')) {
  for (const [name, bytes] of files) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), bytes);
  }
  return folder;
}

/** Just enough rows to be read in place. */
export const HUGE_ROWS = 204_000;

/** A table that is read in place, and of which FEW keeps 510 scattered rows, so that a run on it is short. */
export function sparseTable(change = () => ({}), seed = 1) {
  return simpleTable(HUGE_ROWS, (row, random, at) => ({ lot: at % 400, ...change(row, random, at) }), seed);
}

export const FEW = ['--target', 'y', '--where', 'lot=7', '--exclude', 'lot', '--trees', 20];
