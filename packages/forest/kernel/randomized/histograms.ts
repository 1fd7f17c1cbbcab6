// A forecast is kept here as a histogram of 32 bins. A leaf adds its own to a query's in eight vector steps, whatever
// its size, so a risk takes time in proportion to the rows.
import { queries, responseBins } from '../inputs';
import { allocate, at, putReal, realAt } from '../memory';

export const HISTOGRAM_BINS: u32 = 32;
const BYTES: u32 = HISTOGRAM_BINS * 4;

/** This holds an f32 for each query and bin: the sum of its leaves' shares. */
export let histograms: usize = 0;
let counts: usize = 0;

export function prepareHistograms(): void {
  histograms = allocate(queries, BYTES);
  counts = allocate(1, BYTES);
}

function sharesAt(offset: u32, scale: v128): v128 {
  const shares = f32x4.mul(f32x4.convert_i32x4_s(v128.load(counts + offset)), scale);
  v128.store(counts + offset, i32x4.splat(0));
  return shares;
}

export function addHistogram(drawn: usize, size: u32, outOfBag: usize, count: u32, queryOfRow: usize): void {
  const binOf = responseBins;
  const own = counts;
  for (let index: u32 = 0; index < size; index++) {
    const cell = own + (at(binOf, at(drawn, index)) << 2);
    store<u32>(cell, load<u32>(cell) + 1);
  }
  const scale = f32x4.splat(1 / f32(size));
  const a = sharesAt(0, scale);
  const b = sharesAt(16, scale);
  const c = sharesAt(32, scale);
  const d = sharesAt(48, scale);
  const e = sharesAt(64, scale);
  const f = sharesAt(80, scale);
  const g = sharesAt(96, scale);
  const h = sharesAt(112, scale);
  for (let index: u32 = 0, all = histograms; index < count; index++) {
    const target = all + at(queryOfRow, at(outOfBag, index)) * BYTES;
    v128.store(target, f32x4.add(v128.load(target), a));
    v128.store(target, f32x4.add(v128.load(target, 16), b), 16);
    v128.store(target, f32x4.add(v128.load(target, 32), c), 32);
    v128.store(target, f32x4.add(v128.load(target, 48), d), 48);
    v128.store(target, f32x4.add(v128.load(target, 64), e), 64);
    v128.store(target, f32x4.add(v128.load(target, 80), f), 80);
    v128.store(target, f32x4.add(v128.load(target, 96), g), 96);
    v128.store(target, f32x4.add(v128.load(target, 112), h), 112);
  }
}

/**
 * Writes f64 quantiles for each query and rising level, or NaN where no tree predicts the query. `ends` holds each bin's
 * smallest and largest value, and a bin's weight is spread evenly between them.
 */
export function readHistograms(ends: usize, levels: usize, levelCount: u32, found: usize): void {
  for (let query: u32 = 0; query < queries; query++, found += levelCount << 3) {
    const own = histograms + query * BYTES;
    let total: f64 = 0;
    for (let bin: u32 = 0; bin < HISTOGRAM_BINS; bin++) total += f64(load<f32>(own + (bin << 2)));
    let bin: u32 = 0;
    let before: f64 = 0;
    let weight = f64(load<f32>(own));
    for (let level: u32 = 0; level < levelCount; level++) {
      const wanted = realAt(levels, level) * total;
      while (before + weight < wanted) {
        before += weight;
        weight = f64(load<f32>(own + (++bin << 2)));
      }
      const low = realAt(ends, 2 * bin);
      putReal(found, level, low + ((wanted - before) / weight) * (realAt(ends, 2 * bin + 1) - low));
    }
  }
}
