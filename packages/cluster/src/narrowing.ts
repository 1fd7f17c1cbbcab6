// Most columns are numbers with few decimals, or came from 32-bit floats. They go to Redis in as few bits a cell as give
// every bit back. A narrow column ends with one byte that says how to read it, and its length is odd.

const MOST_DECIMALS = 9;
const POWERS = Array.from({ length: MOST_DECIMALS + 1 }, (_, decimals) => Number(`1e${decimals}`));

/** The last byte is one of these, plus the decimals. Whole cells of 16 and 32 bits are only read. */
const [FLOATS, PACKED, SHORTS, LONGS] = [0, 16, 32, 64];
/** Packed cells fill 32-bit words. Then come a spare word, the number of rows, the offset, a spare byte, and the bits. */
const TRAILER = { rows: 4, offset: 8, bits: 17, length: 19 };

/** A value is its cell plus the offset, over a power of ten. The two lowest cells stand for NaN and for -0. */
interface Layout {
  bits: number;
  offset: number;
  decimals: number;
}

function lowest(bits: number): number {
  return -(2 ** (bits - 1));
}

function findLayout(values: Float64Array): Layout | undefined {
  let [decimals, least, most] = [0, Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
  for (let row = 0; row < values.length; row++) {
    const value = values[row];
    if (Number.isNaN(value)) continue;
    while (Math.round(value * POWERS[decimals]) / POWERS[decimals] !== value)
      if (++decimals > MOST_DECIMALS) return undefined;
    if (value < least) least = value;
    if (value > most) most = value;
  }
  const [first, last] = least > most ? [0, 0] : [least, most].map((value) => Math.round(value * POWERS[decimals]));
  if (!(last - first + 2 < 2 ** 32)) return undefined;
  const bits = 32 - Math.clz32(last - first + 2);
  return { bits, offset: first - lowest(bits) - 2, decimals };
}

function asWholeNumbers(values: Float64Array): Uint8Array | undefined {
  const layout = findLayout(values);
  if (!layout) return undefined;
  const { bits, offset, decimals } = layout;
  const [scale, missing, mask] = [POWERS[decimals], lowest(bits), -1 >>> (32 - bits)];
  const size = 4 * Math.ceil((bits * values.length) / 32);
  const bytes = new Uint8Array(size + TRAILER.length);
  const words = new Int32Array(bytes.buffer, 0, size / 4 + 1);
  for (let row = 0, word = 0, shift = 0; row < values.length; row++) {
    const value = values[row];
    let cell = Math.round(value * scale) - offset;
    if (Number.isNaN(value)) cell = missing;
    else if (Object.is(value, -0)) cell = missing + 1;
    else if ((cell + offset) / scale !== value || cell <= missing + 1 || cell >= -missing) return undefined;
    words[word] |= (cell & mask) << shift;
    if (shift + bits > 32) words[word + 1] = (cell & mask) >>> (32 - shift);
    word += (shift + bits) >> 5;
    shift = (shift + bits) & 31;
  }
  const trailer = new DataView(bytes.buffer, size);
  trailer.setUint32(TRAILER.rows, values.length, true);
  trailer.setFloat64(TRAILER.offset, offset, true);
  trailer.setUint8(TRAILER.bits, bits);
  return bytes.fill(PACKED + decimals, -1);
}

function asFloats(values: Float64Array): Uint8Array | undefined {
  if (!values.every((value) => Object.is(Math.fround(value), value))) return undefined;
  const bytes = new Uint8Array(4 * values.length + 1).fill(FLOATS, -1);
  new Float32Array(bytes.buffer, 0, values.length).set(values);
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

type Cells = Omit<Layout, 'decimals'> & { cells: Int16Array | Int32Array | Float32Array };

function unpackCells({ buffer, length }: Uint8Array): Cells {
  const size = length - TRAILER.length;
  if (size < 0) return { bits: 0, offset: 0, cells: new Int32Array() };
  const trailer = new DataView(buffer, size);
  const bits = trailer.getUint8(TRAILER.bits);
  const words = new Int32Array(buffer, 0, Math.floor(size / 4) + 1);
  // A damaged count must not ask for more memory than the cells could fill.
  const cells = new Int32Array(Math.min(trailer.getUint32(TRAILER.rows, true), 4 * size));
  for (let row = 0, word = 0, shift = 0; row < cells.length; row++) {
    const rest = shift + bits > 32 ? words[word + 1] << (32 - shift) : 0;
    cells[row] = (((words[word] >>> shift) | rest) << (32 - bits)) >> (32 - bits);
    word += (shift + bits) >> 5;
    shift = (shift + bits) & 31;
  }
  return { bits, offset: trailer.getFloat64(TRAILER.offset, true), cells };
}

function readCells(bytes: Uint8Array, kind: number): Cells {
  if (kind === PACKED) return unpackCells(bytes);
  if (kind === SHORTS) return { bits: 16, offset: 0, cells: new Int16Array(bytes.buffer, 0, bytes.length >> 1) };
  return {
    bits: 32,
    offset: 0,
    cells: new (kind === LONGS ? Int32Array : Float32Array)(bytes.buffer as ArrayBuffer, 0, bytes.length >> 2),
  };
}

/** Puts a narrow column's 8 bytes a cell into what `allocate` gives. Damaged bytes give other numbers, and no error. */
export function widen(bytes: Uint8Array, allocate: (bytes: number) => Uint8Array): Uint8Array {
  const last = bytes[bytes.length - 1];
  const [kind, scale] = [last & ~15, POWERS[last & 15]];
  const { bits, offset, cells } = readCells(bytes, kind);
  const missing = lowest(bits);
  const wide = allocate(8 * cells.length);
  const [values, halves] = [new Float64Array(wide.buffer), new Uint32Array(wide.buffer)];
  for (let row = 0; row < cells.length; row++) {
    const cell = cells[row];
    // A column's hash is that of this one NaN.
    if (kind === FLOATS ? Number.isNaN(cell) : cell === missing) {
      halves[2 * row] = 0;
      halves[2 * row + 1] = 0x7ff80000;
    } else if (kind === FLOATS) values[row] = cell;
    else values[row] = cell === missing + 1 ? -0 : (cell + offset) / scale;
  }
  return wide;
}
