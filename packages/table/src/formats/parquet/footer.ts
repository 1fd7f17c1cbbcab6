// What a Parquet file says of itself at its end: its columns, its row groups, and their extremes.
import { createHash } from 'node:crypto';
import { InputError } from '@forestep/core';
import { type AsyncBuffer, type FileMetaData, parquetMetadata } from 'hyparquet';
import { LRUCache } from 'lru-cache';
import { checkUnpackedSize } from '../../source.js';
import type { StoredColumn } from './columns.js';

export interface Footer {
  metadata: FileMetaData;
  hash: string;
  /** Where it begins in the file. */
  start: number;
  /** Each row group's first row, and the one after its last. */
  groups: [from: number, to: number][];
}

export const MAGIC = 'PAR1';
/** A footer ends with its length and those letters. */
const ENDING_BYTES = 8;
/** Most footers are shorter, and then take one request. */
const GUESSED_BYTES = 1 << 16;

/** The library knows decimals and dates only by their older annotation, which a writer may leave out. */
function addConvertedTypes({ schema }: FileMetaData): void {
  for (const element of schema) {
    const logical = element.logical_type;
    if (logical?.type === 'DECIMAL') element.scale = logical.scale;
    if (logical?.type === 'DECIMAL' || logical?.type === 'DATE') element.converted_type = logical.type;
  }
}

/** Each task on a file reads its footer again, to be sure of the file. Parsing a long one takes far more. */
const parsed = new LRUCache<string, FileMetaData>({ maxSize: 16e6 });

export async function readFooter(
  file: AsyncBuffer,
  name: string,
  guessedStart = Math.max(0, file.byteLength - GUESSED_BYTES),
): Promise<Footer> {
  const tail = await file.slice(guessedStart, file.byteLength);
  if (tail.byteLength < ENDING_BYTES || !Buffer.from(tail).subarray(-MAGIC.length).equals(Buffer.from(MAGIC)))
    throw new Error('it does not end as a Parquet file does');
  const start = file.byteLength - ENDING_BYTES - new DataView(tail).getUint32(tail.byteLength - ENDING_BYTES, true);
  if (start < 0) throw new Error('its footer is longer than the file');
  const bytes = start < guessedStart ? await file.slice(start, file.byteLength) : tail.slice(start - guessedStart);
  const hash = createHash('sha256').update(new Uint8Array(bytes)).digest('hex').slice(0, 32);
  const metadata = parsed.get(hash) ?? parquetMetadata(bytes);
  parsed.set(hash, metadata, { size: bytes.byteLength });
  addConvertedTypes(metadata);
  let [rows, unpacked] = [0, 0];
  const groups = metadata.row_groups.map(({ num_rows, columns }): [number, number] => {
    for (const { meta_data } of columns) unpacked += Number(meta_data?.total_uncompressed_size ?? 0);
    rows += Number(num_rows);
    return [rows - Number(num_rows), rows];
  });
  if (rows !== Number(metadata.num_rows)) throw new Error('its row groups do not add up');
  const chunks = metadata.row_groups[0]?.columns ?? [];
  if (chunks.some(({ crypto_metadata }) => crypto_metadata))
    throw new InputError(`${name} has encrypted columns, which forestep does not read. Save it without encryption.`);
  if (chunks.some(({ meta_data }) => meta_data?.codec === 'LZO'))
    throw new InputError(`${name} is packed with LZO, which forestep does not read. Save it with Snappy or Zstandard.`);
  checkUnpackedSize(name, file.byteLength, unpacked);
  return { metadata, hash, start, groups };
}

export interface Chunk {
  /** Where a column's part of a row group lies in the file. */
  start: number;
  end: number;
  /** Its least and its greatest cell, if the footer gives those. */
  extremes?: [unknown, unknown];
  isEmpty: boolean;
  isFull: boolean;
}

/** Returns a row group's chunks by the stored names of their columns. Those of a nested column lie together, and count as one. */
export function listChunks({ metadata }: Footer, group: number, columns: StoredColumn[]): Map<string, Chunk> {
  const chunks = new Map<string, Chunk>();
  const byName = new Map(columns.map((column) => [column.stored, column]));
  for (const { meta_data: about } of metadata.row_groups[group].columns) {
    if (!about || !byName.has(about.path_in_schema[0])) continue;
    const [name] = about.path_in_schema;
    const start = Number(about.dictionary_page_offset || about.data_page_offset);
    const { min_value: least, max_value: most, null_count: gaps, ...exactness } = about.statistics ?? {};
    const { hasTrueExtremes, isNumeric } = byName.get(name) as StoredColumn;
    const isCell = (cell: unknown): boolean =>
      isNumeric ? Number.isFinite(Number(cell)) : cell instanceof Date || /^(string|boolean)$/.test(typeof cell);
    const areExact = exactness.is_min_value_exact !== false && exactness.is_max_value_exact !== false;
    chunks.set(name, {
      start: chunks.get(name)?.start ?? start,
      end: start + Number(about.total_compressed_size),
      extremes: hasTrueExtremes && areExact && isCell(least) && isCell(most) ? [least, most] : undefined,
      isEmpty: about.path_in_schema.length === 1 && gaps === about.num_values,
      isFull: gaps === 0n,
    });
  }
  return chunks;
}
