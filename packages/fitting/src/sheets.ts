// A sheet is a piece that holds columns. A task names one of them by the piece's hash, a dot, and its place.
import { packValue, unpackValue } from '@forestep/model';
import { type Columns, pieceBytes, type Supplies } from './columns.js';

export type Narrow = Float32Array | Float64Array;

/** Returns the values in half of the bytes, if that loses nothing. NaN gets the same bits on every machine. */
export function narrowValues(values: Float64Array): Narrow {
  const isExact = values.every((value) => Math.fround(value) === value || Number.isNaN(value));
  const narrow = isExact ? new Float32Array(values) : new Float64Array(values);
  const words = new Uint32Array(narrow.buffer);
  for (let row = 0; row < values.length; row++) {
    if (!Number.isNaN(values[row])) continue;
    if (isExact) words[row] = 0x7fc00000;
    else words.set([0, 0x7ff80000], 2 * row);
  }
  return narrow;
}

export function packSheet(columns: Float64Array[]): Uint8Array {
  return packValue(columns.map(narrowValues));
}

/** Returns the piece that holds a column, or undefined for a stored column. */
export function findSheet(column: string): string | undefined {
  return column.includes('.') ? column.slice(0, column.indexOf('.')) : undefined;
}

/** Returns the stored columns together with those of the sheets. */
export function withSheets(supplies: Pick<Supplies, 'columns' | 'pieces'>): Columns {
  const [sheets, widened] = [new Map<string, Narrow[]>(), new Map<string, Float64Array>()];
  return {
    get(name) {
      const hash = findSheet(name);
      if (hash === undefined) return supplies.columns.get(name);
      const sheet = sheets.get(hash) ?? (unpackValue(pieceBytes(supplies, hash)) as Narrow[]);
      sheets.set(hash, sheet);
      const values = widened.get(name) ?? new Float64Array(sheet[Number(name.slice(hash.length + 1))]);
      widened.set(name, values);
      return values;
    },
  };
}
