// Moves a random cut to the best place on its variable, so that a step in the response is met exactly.
import { MISSING, scores, smallestLeaf } from '../inputs';
import { at } from '../memory';
import { keysInTree } from './matrix';

const BINS: u32 = 256;
/** An i64 for each bin: the sum of its rows' errors in the high half, and their count in the low half. */
const cells: usize = memory.data(BINS * 8, 16);

/** Returns the best threshold among `BINS` even steps between the node's extremes. Gaps stay on their side. */
export function sharpenCut(list: usize, size: u32, variable: u32, threshold: u32, missingLeft: u32, total: i32): u32 {
  const column = keysInTree(variable);
  const rowScores = scores;
  const end = list + (size << 2);
  let lowest = MISSING;
  let highest: i32 = 0;
  for (let from = list; from < end; from += 4) {
    const key = at(column, at(from, 0));
    lowest = min(lowest, key);
    highest = max(highest, i32(key));
  }
  // A stored threshold has no last byte, so bins are whole multiples of 256 keys.
  lowest &= ~255;
  const span = u32(highest) - lowest;
  // A small node gets few bins, since each one costs as much as a row.
  const binBits = min<u32>(8, 32 - clz(size));
  const shift = u32(max(8, i32(32 - clz(span)) - i32(binBits)));
  const last = span >> shift;
  memory.fill(cells, 0, (last + 1) << 3);
  let left: i64 = 0;
  for (let from = list; from < end; from += 4) {
    const row = at(from, 0);
    const key = at(column, row);
    const entry = (i64(load<i32>(rowScores + (row << 4), 8)) << 32) + 1;
    const cell = cells + (((key - lowest) >> shift) << 3);
    if (key !== MISSING) store<i64>(cell, load<i64>(cell) + entry);
    else if (missingLeft) left += entry;
  }

  let best: f64 = -1;
  let first: u32 = 0;
  let final: u32 = 0;
  for (let bin: u32 = 0; bin < last; bin++) {
    left += load<i64>(cells + (bin << 3));
    const leftSize = u32(left);
    if (min(leftSize, size - leftSize) < smallestLeaf) continue;
    const difference = f64(left >> 32) * f64(size) - f64(total) * f64(leftSize);
    const criterion = (difference * difference) / (f64(leftSize) * f64(size - leftSize));
    first = select(bin, first, criterion > best);
    final = select(bin, final, criterion > best || (criterion === best && final + 1 === bin));
    best = select(criterion, best, criterion > best);
  }
  // The cut goes in the middle of a run of empty bins.
  return best < 0 ? threshold : (lowest + (((first + final + 2) << shift) >> 1) - 256) | 255;
}
