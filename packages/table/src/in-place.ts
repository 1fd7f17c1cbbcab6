import { counted } from '@forestep/core';
import { readRange } from '@forestep/sources';
import type { Catalogue } from './formats/parquet/catalogue.js';
import type { ReadRequest } from './options.js';
import { listWantedParts } from './parts.js';
import { type Data, listPaths } from './read.js';
import type { Table } from './table.js';

export type { Catalogue } from './formats/parquet/catalogue.js';
export type { Glance } from './formats/parquet/glance.js';

/** A table with more cells in use is not held whole, where that can be avoided. They take 200 MB. */
export const HELD_CELLS = 2.5e7;

/** Reads the footers, if the data are Parquet files and nothing else. `watched` columns may be the same all through a file. */
export async function findCatalogue(
  data: Data,
  request: ReadRequest,
  watched?: string[],
): Promise<Catalogue | undefined> {
  const paths = data ? listPaths(data) : undefined;
  if (!paths || (request.format ?? 'parquet') !== 'parquet') return undefined;
  const parts = await listWantedParts(paths, request);
  const [{ file: first }] = parts;
  if (!first || !parts.every(({ file }) => file)) return undefined;
  // This spares a run on text the libraries of Parquet.
  const head = await readRange(first, 0, Math.min(4, first.size), { access: 'all', signal: request.signal });
  if (Buffer.from(head).toString('latin1') !== 'PAR1') return undefined;
  return (await import('./formats/parquet/index.js')).readCatalogue(paths, parts, request, watched);
}

/** Has `read` read at most so many random rows of a catalogue. The table warns of it, if those are not all. */
export async function readSample(
  { portions, source, warnings }: Catalogue,
  draw: { rows: number; seed: number },
  read: (data: Data) => Promise<Table>,
): Promise<Table> {
  const sample = new (await import('./formats/parquet/index.js')).ParquetSample(portions, draw);
  const table = await read(sample as unknown as Data);
  const warning = `Only ${counted(table.rows, 'random row')} of the table are used. They were drawn from ${counted(sample.all, 'row')}.`;
  return { ...table, source, warnings: [...table.warnings, ...warnings, ...(sample.all > draw.rows ? [warning] : [])] };
}
