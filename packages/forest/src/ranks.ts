import { MISSING } from './kernel.js';

/**
 * Returns the values at these rows. `Float64Array.from` would first copy the rows to the heap, which is slow and large.
 */
export function valuesAt(column: Float64Array | Float32Array | Uint32Array, rows: Uint32Array): Float64Array {
  const values = new Float64Array(rows.length);
  for (let at = 0; at < rows.length; at++) values[at] = column[rows[at]];
  return values;
}

/** The same for whole numbers. */
export function keysAt(column: Uint32Array, rows: Uint32Array): Uint32Array {
  const keys = new Uint32Array(rows.length);
  for (let at = 0; at < rows.length; at++) keys[at] = column[rows[at]];
  return keys;
}

export function sequence(length: number): Uint32Array {
  const values = new Uint32Array(length);
  for (let index = 0; index < length; index++) values[index] = index;
  return values;
}

/** Up to this many values, counting digits takes longer than comparing them. */
const FEW_VALUES = 64;

function sortByInsertion(values: Float64Array | Uint32Array): Uint32Array {
  const order = new Uint32Array(values.length);
  let count = 0;
  for (let position = 0; position < values.length; position++) {
    const value = values[position];
    if (Number.isNaN(value)) continue;
    let at = count++;
    for (; at > 0 && values[order[at - 1]] > value; at--) order[at] = order[at - 1];
    order[at] = position;
  }
  return order.subarray(0, count);
}

/** Returns the positions of the values that are not NaN, from the smallest value up. Equal values keep their order. */
export function sortedPositions(values: Float64Array): Uint32Array {
  if (values.length <= FEW_VALUES) return sortByInsertion(values);
  // A radix sort of the numbers' bits, which are first turned so that they sort as the numbers do.
  const real = new Float64Array(1);
  const halves = new Uint32Array(real.buffer);
  const low = new Uint32Array(values.length);
  const high = new Uint32Array(values.length);
  let order = new Uint32Array(values.length);
  let count = 0;
  for (let position = 0; position < values.length; position++) {
    if (Number.isNaN(values[position])) continue;
    real[0] = values[position] + 0;
    const sign = halves[1] >> 31;
    low[position] = halves[0] ^ sign;
    high[position] = halves[1] ^ (sign | 0x80000000);
    order[count++] = position;
  }
  order = order.subarray(0, count);

  const width = count > 50_000 ? 16 : 8;
  const mask = (1 << width) - 1;
  const starts = new Uint32Array(mask + 2);
  let spare = new Uint32Array(count);
  for (const half of [low, high]) {
    for (let shift = 0; shift < 32; shift += width) {
      starts.fill(0);
      for (let index = 0; index < count; index++) starts[((half[order[index]] >>> shift) & mask) + 1]++;
      // A digit that all values share, as most of a whole number's are, changes nothing.
      if (starts[((half[order[0]] >>> shift) & mask) + 1] === count) continue;
      for (let digit = 0; digit <= mask; digit++) starts[digit + 1] += starts[digit];
      for (let index = 0; index < count; index++) spare[starts[(half[order[index]] >>> shift) & mask]++] = order[index];
      [order, spare] = [spare, order];
    }
  }
  return order;
}

/** Does what `sortedPositions` does for keys, in a fraction of the time. */
export function sortedKeys(keys: Uint32Array): Uint32Array {
  const count = keys.length;
  if (count <= FEW_VALUES / 2) return sortByInsertion(keys);
  const starts = new Uint32Array(257);
  let [order, spare]: Uint32Array[] = [sequence(count), new Uint32Array(count)];
  for (let shift = 0; shift < 32; shift += 8) {
    starts.fill(0);
    for (let position = 0; position < count; position++) starts[((keys[position] >>> shift) & 255) + 1]++;
    if (starts[((keys[0] >>> shift) & 255) + 1] === count) continue;
    for (let digit = 0; digit < 256; digit++) starts[digit + 1] += starts[digit];
    for (let index = 0; index < count; index++) spare[starts[(keys[order[index]] >>> shift) & 255]++] = order[index];
    [order, spare] = [spare, order];
  }
  return order;
}

/** Sorts numbers that have no gaps and fit single precision, which takes three passes in place of eight. */
export function sortedSingles(values: Float64Array): Uint32Array {
  const count = values.length;
  const singles = new Float32Array(count);
  const bits = new Int32Array(singles.buffer);
  const starts = new Uint32Array(3 << 11);
  for (let position = 0; position < count; position++) {
    singles[position] = values[position] + 0;
    const key = bits[position] ^ ((bits[position] >> 31) | 0x80000000);
    bits[position] = key;
    starts[key & 2047]++;
    starts[2048 + ((key >>> 11) & 2047)]++;
    starts[4096 + (key >>> 22)]++;
  }
  let [order, spare]: Uint32Array[] = [sequence(count), new Uint32Array(count)];
  for (let pass = 0; pass < 3; pass++) {
    const [first, shift] = [pass << 11, 11 * pass];
    for (let digit = first, before = 0; digit < first + 2048; digit++) {
      before += starts[digit];
      starts[digit] = before - starts[digit];
    }
    for (let index = 0; index < count; index++) {
      const position = order[index];
      spare[starts[first + ((bits[position] >>> shift) & 2047)]++] = position;
    }
    [order, spare] = [spare, order];
  }
  return order;
}

/** A column as the forest sees it. */
export interface Variable {
  /** Each row's key is a number's rank among the distinct values, a category's level, or `MISSING`. */
  keys: Uint32Array;
  /** A category has this many levels. For a number it is 0. */
  levels: number;
}

/** `rows` lists the column's rows in order of the response. A category's values are its level numbers. */
export function rankVariable(column: Float64Array, levels: number, rows: Uint32Array): Variable {
  const values = valuesAt(column, rows);
  if (levels > 0) return { levels, keys: Uint32Array.from(values, (level) => (Number.isNaN(level) ? MISSING : level)) };

  const keys = new Uint32Array(rows.length).fill(MISSING);
  const order = sortedPositions(values);
  for (let index = 0, key = 0; index < order.length; index++) {
    if (index > 0 && values[order[index]] !== values[order[index - 1]]) key++;
    keys[order[index]] = key;
  }
  return { levels, keys };
}

/** The rows that have a response, numbered in its order. */
export interface Response {
  /** Where each row is in the table. */
  rows: Uint32Array;
  values: Float64Array;
  /** Each rank is twice the mid-rank, so that ties stay whole numbers. */
  ranks: Uint32Array;
  bins: Uint32Array;
  /** The response that stands for each bin. */
  binValues: Float64Array;
}

/**
 * Each distinct value is a bin. With more than `maxBins` of them, neighbours share a bin of about rows/`maxBins`
 * rows, and its median stands for it. Bins narrow towards the extremes, where values lie far apart.
 */
export function rankResponse(column: Float64Array, maxBins = Number.POSITIVE_INFINITY): Response {
  const rows = sortedPositions(column);
  const count = rows.length;
  const values = valuesAt(column, rows);
  const ranks = new Uint32Array(count);
  const bins = new Uint32Array(count);
  const binValues: number[] = [];
  let distinct = 0;
  for (let row = 0; row < count; row++) if (values[row] !== values[row - 1]) distinct++;
  const width = distinct > maxBins ? count / maxBins : 0;

  for (let first = 0, end = 0, binStart = 0; first < count; first = end) {
    while (end < count && values[end] === values[first]) end++;
    ranks.fill(first + end - 1, first, end);
    const wanted = Math.min(width, binStart / 20, (count - end) / 20);
    if (first > binStart && end - first > wanted) {
      bins.fill(binValues.push(values[(binStart + first) >> 1]) - 1, binStart, first);
      binStart = first;
    }
    if (end - binStart >= wanted) {
      bins.fill(binValues.push(values[(binStart + end) >> 1]) - 1, binStart, end);
      binStart = end;
    }
  }
  return { rows, values, ranks, bins, binValues: Float64Array.from(binValues) };
}
