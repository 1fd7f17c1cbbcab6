// Puts a node's rows in classes, by the node's own quantiles of the response.
import { maxSample, splitLevelCount, splitLevels } from './inputs';
import { allocate, at, itemAt, keyAt, put, realAt } from './memory';

/** A u8 for each growing row: its class in the current node. */
export let labels: usize = 0;
/** A u32 for each class: its rows in the current node. */
export let classSizes: usize = 0;
export let classCount: u32 = 0;
export let squaredSizes: i64 = 0;

let isCutoff: usize = 0;

export function prepareLabels(): void {
  labels = allocate(maxSample, 1);
  isCutoff = allocate(maxSample, 1);
  classSizes = allocate(splitLevelCount + 2, 4);
}

/** Returns the position ⌈size·τ⌉, counted from 0. The margin keeps 10 × 0.7 from rounding up to 8. */
export function cutoffPosition(size: u32, level: u32): u32 {
  return u32(max(i32(ceil(f64(size) * realAt(splitLevels, level) - 1e-9)), 1)) - 1;
}

export function labelRows(list: usize, size: u32): void {
  const cutoffs = isCutoff;
  const rowLabels = labels;
  const sizes = classSizes;
  for (let level: u32 = 0; level < splitLevelCount; level++) store<u8>(cutoffs + cutoffPosition(size, level), 1);

  // A class ends at the first change of response at or after a cut-off. `sizes` holds the ends at first.
  let label: u32 = 0;
  let passedCutoff: u32 = 0;
  let previous = keyAt(list, 0);
  for (let position: u32 = 0; position < size; position++) {
    const rank = keyAt(list, position);
    const starts = passedCutoff & u32(rank !== previous);
    label += starts;
    passedCutoff = (passedCutoff ^ starts) | load<u8>(cutoffs + position);
    previous = rank;
    store<u8>(cutoffs + position, 0);
    store<u8>(rowLabels + itemAt(list, position), label);
    put(sizes, label, position + 1);
  }

  let squares: i64 = 0;
  let start: u32 = 0;
  for (let index: u32 = 0; index <= label; index++) {
    const count = at(sizes, index) - start;
    put(sizes, index, count);
    squares += i64(count) * i64(count);
    start += count;
  }
  classCount = label + 1;
  squaredSizes = squares;
}
