// Most columns are numbers with few decimals, or came from 32-bit floats. They go to Redis in 2 or 4 bytes a cell, from
// which every bit comes back. A narrow column ends with one byte that says how to read it, so its length is odd.

const MOST_DECIMALS = 9;
/** The last byte of a column of floats. That of whole numbers is 16 times their width, plus their decimals. */
const FLOATS = 0;
const POWERS = Array.from({ length: MOST_DECIMALS + 1 }, (_, decimals) => Number(`1e${decimals}`));

/** The two lowest whole numbers of a width stand for NaN and for -0. */
function lowest(width: number): number {
  return -(2 ** (8 * width - 1));
}

function viewCells(buffer: ArrayBufferLike, kind: number, rows: number): Int16Array | Int32Array | Float32Array {
  if (kind === FLOATS) return new Float32Array(buffer, 0, rows);
  return widthOf(kind) === 2 ? new Int16Array(buffer, 0, rows) : new Int32Array(buffer, 0, rows);
}

function widthOf(kind: number): number {
  return kind >> 4 === 2 ? 2 : 4;
}

function fillWhole(values: Float64Array, kind: number): Uint8Array | undefined {
  const [width, scale] = [widthOf(kind), POWERS[kind & 15]];
  const missing = lowest(width);
  const bytes = new Uint8Array(width * values.length + 1).fill(kind, -1);
  const cells = viewCells(bytes.buffer, kind, values.length);
  for (let row = 0; row < values.length; row++) {
    const value = values[row];
    const whole = Math.round(value * scale);
    if (Number.isNaN(value)) cells[row] = missing;
    else if (Object.is(value, -0)) cells[row] = missing + 1;
    else if (whole / scale === value && Math.abs(whole) < -missing - 1) cells[row] = whole;
    else return undefined;
  }
  return bytes;
}

function asWholeNumbers(values: Float64Array): Uint8Array | undefined {
  let [decimals, largest] = [0, 0];
  for (let row = 0; row < values.length; row++) {
    const value = values[row];
    if (Number.isNaN(value)) continue;
    while (Math.round(value * POWERS[decimals]) / POWERS[decimals] !== value)
      if (++decimals > MOST_DECIMALS) return undefined;
    largest = Math.max(largest, Math.abs(value));
  }
  return fillWhole(values, 16 * (largest * POWERS[decimals] < -lowest(2) - 2 ? 2 : 4) + decimals);
}

function asFloats(values: Float64Array): Uint8Array | undefined {
  if (!values.every((value) => Object.is(Math.fround(value), value))) return undefined;
  const bytes = new Uint8Array(4 * values.length + 1).fill(FLOATS, -1);
  viewCells(bytes.buffer, FLOATS, values.length).set(values);
  return bytes;
}

/** Returns the column's own bytes if nothing narrower holds it. */
export function narrow(values: Float64Array): Uint8Array {
  return (
    asWholeNumbers(values) ?? asFloats(values) ?? new Uint8Array(values.buffer, values.byteOffset, values.byteLength)
  );
}

export function isNarrow(length: number): boolean {
  return length % 2 === 1;
}

/** Puts a narrow column's 8 bytes a cell into what `allocate` gives. Damaged bytes give other numbers, and no error. */
export function widen(bytes: Uint8Array, allocate: (bytes: number) => Uint8Array): Uint8Array {
  const kind = bytes[bytes.length - 1];
  const width = widthOf(kind);
  const [scale, missing, rows] = [POWERS[kind & 15], lowest(width), Math.floor(bytes.length / width)];
  const cells = viewCells(bytes.buffer, kind, rows);
  const wide = allocate(8 * rows);
  const [values, halves] = [new Float64Array(wide.buffer), new Uint32Array(wide.buffer)];
  for (let row = 0; row < rows; row++) {
    const cell = cells[row];
    // A column's hash is that of this one NaN.
    if (kind === FLOATS ? Number.isNaN(cell) : cell === missing) {
      halves[2 * row] = 0;
      halves[2 * row + 1] = 0x7ff80000;
    } else if (kind === FLOATS) values[row] = cell;
    else values[row] = cell === missing + 1 ? -0 : cell / scale;
  }
  return wide;
}
