// A forecast is kept here as a histogram of 32 bins, which fills one cache line. A leaf adds its own to a query's in four
// vector steps, whatever its size, so a risk takes time in proportion to the rows.
import { queries, responseBins, trees } from '../inputs';
import { allocate, at, putReal, realAt } from '../memory';

export const HISTOGRAM_BINS: u32 = 32;
const BYTES: u32 = HISTOGRAM_BINS * 2;

/** A u16 for each query and bin: the sum of its leaves' shares. */
let histograms: usize = 0;
let counts: usize = 0;
/** What one leaf's shares add up to. Those of all trees fit in 16 bits, however they are rounded. */
let whole: f32 = 0;

export function prepareHistograms(): void {
  histograms = allocate(queries, BYTES);
  counts = allocate(HISTOGRAM_BINS, 4);
  whole = 65535 / f32(trees) - f32(HISTOGRAM_BINS >> 1);
}

function roundShares(offset: u32, scale: v128): v128 {
  const shares = f32x4.mul(f32x4.convert_i32x4_s(v128.load(counts + offset)), scale);
  v128.store(counts + offset, i32x4.splat(0));
  // Adding 1.5 × 2^23 leaves the nearest whole number in the last bits.
  return i32x4.sub(f32x4.add(shares, f32x4.splat(12582912)), f32x4.splat(12582912));
}

function sharesAt(offset: u32, scale: v128): v128 {
  return i16x8.narrow_i32x4_u(roundShares(offset, scale), roundShares(offset + 16, scale));
}

export function addHistogram(drawn: usize, size: u32, outOfBag: usize, count: u32, queryOfRow: usize): void {
  const binOf = responseBins;
  const own = counts;
  for (let index: u32 = 0; index < size; index++) {
    const cell = own + (at(binOf, at(drawn, index)) << 2);
    store<u32>(cell, load<u32>(cell) + 1);
  }
  const scale = f32x4.splat(whole / f32(size));
  const a = sharesAt(0, scale);
  const b = sharesAt(32, scale);
  const c = sharesAt(64, scale);
  const d = sharesAt(96, scale);
  for (let index: u32 = 0, all = histograms; index < count; index++) {
    const target = all + at(queryOfRow, at(outOfBag, index)) * BYTES;
    v128.store(target, i16x8.add(v128.load(target), a));
    v128.store(target, i16x8.add(v128.load(target, 16), b), 16);
    v128.store(target, i16x8.add(v128.load(target, 32), c), 32);
    v128.store(target, i16x8.add(v128.load(target, 48), d), 48);
  }
}

/**
 * Writes f64 quantiles for each query and rising level, or NaN where no tree predicts the query. `ends` holds each bin's
 * smallest and largest value, and a bin's weight is spread evenly between them.
 */
export function readHistograms(ends: usize, levels: usize, levelCount: u32, found: usize): void {
  // The sums up to each bin. A level's bin is found by counting those below it, which takes no branch.
  const sums = counts;
  for (let query: u32 = 0; query < queries; query++, found += levelCount << 3) {
    const own = histograms + query * BYTES;
    let total: u32 = 0;
    for (let bin: u32 = 0; bin < HISTOGRAM_BINS; bin++) {
      total += load<u16>(own + (bin << 1));
      store<u16>(sums + (bin << 1), total);
    }
    for (let level: u32 = 0; level < levelCount; level++) {
      const wanted = realAt(levels, level) * f64(total);
      const limit = i16x8.splat(i16(u32(wanted)));
      const low = i8x16.narrow_i16x8_s(i16x8.le_u(v128.load(sums), limit), i16x8.le_u(v128.load(sums, 16), limit));
      const high = i8x16.narrow_i16x8_s(i16x8.le_u(v128.load(sums, 32), limit), i16x8.le_u(v128.load(sums, 48), limit));
      const bin = min<u32>(popcnt(i8x16.bitmask(low) | (i8x16.bitmask(high) << 16)), HISTOGRAM_BINS - 1);
      const weight = f64(load<u16>(own + (bin << 1)));
      const start = realAt(ends, 2 * bin);
      const share = (wanted - f64(load<u16>(sums + (bin << 1))) + weight) / weight;
      putReal(found, level, start + share * (realAt(ends, 2 * bin + 1) - start));
    }
  }
}
