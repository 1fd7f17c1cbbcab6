// The sums over the rows from which the screen judges a candidate. `../src/screening.ts` says what they are.
import { numbers, rows } from './inputs';
import { at, putReal, realAt } from './memory';

/** Each row adds this beside its error, so that one sum holds both a cell's count and its errors. */
const COUNT_MARK: f64 = 16777216;

function addTo(sums: usize, place: u32, value: f64): void {
  putReal(sums, place, realAt(sums, place) + value);
}

/**
 * `bins` has a u32 for each row, and `quarters` one for each bin. For each row, `pairs` has two f64 and `cells` four
 * bytes. The pairs are summed by bin. Each byte, plus the row's quarter, is a place where the first of the pair is added.
 */
export function sumByBin(bins: usize, quarters: usize, pairs: usize, cells: usize, byBin: usize, byCell: usize): void {
  for (let row: u32 = 0, end = rows; row < end; row++) {
    const bin = at(bins, row);
    const pair = v128.load(pairs + (row << 4));
    v128.store(byBin + (bin << 4), f64x2.add(v128.load(byBin + (bin << 4)), pair));
    const marked = f64x2.extract_lane(pair, 0) + COUNT_MARK;
    const places = at(cells, row) + at(quarters, bin) * 0x01010101;
    addTo(byCell, places & 255, marked);
    addTo(byCell, (places >> 8) & 255, marked);
    addTo(byCell, (places >> 16) & 255, marked);
    addTo(byCell, places >> 24, marked);
  }
}

function addLanes(sums: v128): f64 {
  return f64x2.extract_lane(sums, 0) + f64x2.extract_lane(sums, 1);
}

/**
 * Turns `values` into a linear term in place, and writes its product with each of `count` vectors. These start at
 * `numbers`, and `values` may be among them. Their count is a multiple of four, and an odd count of rows has one more
 * value, which is a gap.
 */
export function sumLine(values: usize, low: f64, high: f64, mean: f64, factor: f64, count: u32, sums: usize): void {
  const bytes = ((rows + 1) & ~1) << 3;
  const lows = f64x2.splat(low);
  const highs = f64x2.splat(high);
  const means = f64x2.splat(mean);
  const factors = f64x2.splat(factor);
  for (let cell = values, end = values + bytes; cell < end; cell += 16) {
    const given = v128.load(cell);
    const term = f64x2.mul(f64x2.sub(f64x2.pmin(f64x2.pmax(given, lows), highs), means), factors);
    v128.store(cell, v128.and(term, f64x2.eq(given, given)));
  }
  for (let vector: u32 = 0; vector < count; vector += 4) {
    let first = f64x2.splat(0);
    let second = first;
    let third = first;
    let fourth = first;
    for (let cell = values, own = numbers + vector * bytes, end = values + bytes; cell < end; cell += 16, own += 16) {
      const term = v128.load(cell);
      first = f64x2.add(first, f64x2.mul(term, v128.load(own)));
      second = f64x2.add(second, f64x2.mul(term, v128.load(own + bytes)));
      third = f64x2.add(third, f64x2.mul(term, v128.load(own + 2 * bytes)));
      fourth = f64x2.add(fourth, f64x2.mul(term, v128.load(own + 3 * bytes)));
    }
    putReal(sums, vector, addLanes(first));
    putReal(sums, vector + 1, addLanes(second));
    putReal(sums, vector + 2, addLanes(third));
    putReal(sums, vector + 3, addLanes(fourth));
  }
}
