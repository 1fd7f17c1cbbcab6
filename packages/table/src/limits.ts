import { counted, InputError } from '@forestep/core';

export const LIMITS = {
  rows: 100_000_000,
  /** The rows of Parquet files that are read in place. */
  rowsInPlace: 5e9,
  columns: 100_000,
  cellCharacters: 1_000_000,
  rowCharacters: 16_000_000,
  /** Lists and objects of JSON may lie this deep inside each other. */
  nesting: 1000,
  /** One column of text or dates may have this many distinct cells. */
  distinctCells: 5_000_000,
  unpackedBytes: 64e9,
  /** Packed data may grow this many times over, once it has passed `freeUnpackedBytes`. */
  unpackingRatio: 500,
  freeUnpackedBytes: 100e6,
  /** The limit for formats that have to be held in memory whole. */
  wholeFileBytes: 1e9,
  /** An unpacked workbook or a JSON array has to fit in a string. */
  workbookBytes: 500e6,
  sheetCells: 50_000_000,
  /** One NetCDF variable may have this many values. */
  arrayCells: 250_000_000,
} as const;

export function describeNesting(file: string): InputError {
  return new InputError(
    `${file} has lists or objects that are nested past the limit of ${counted(LIMITS.nesting, 'level')}.`,
  );
}
