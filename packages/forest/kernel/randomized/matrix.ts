// The matrix holds the keys of all variables, row after row, so that one vector holds four variables of a row.
import { categoryLevels, keys, MISSING, rows, variables } from '../inputs';
import { allocate, at, put } from '../memory';
import { derive } from '../random';

export let matrix: usize = 0;
/** One row starts this many bytes after the last. The cells after the last variable are 0, so they never split. */
export let rowBytes: u32 = 0;

export function prepareMatrix(): void {
  rowBytes = ((variables + 3) >> 2) << 4;
  matrix = allocate(rows, rowBytes);
  for (let variable: u32 = 0; variable < variables; variable++) {
    const column = keys + ((variable * rows) << 2);
    let cell = matrix + (variable << 2);
    for (let row: u32 = 0, end = rows, step = rowBytes; row < end; row++, cell += step) put(cell, 0, at(column, row));
  }
}

/**
 * Returns a level's key in one tree. The order is random, so a category with many levels cannot fit noise better than a
 * number.
 */
export function levelKey(treeBits: u32, variable: u32, level: u32): u32 {
  return level === MISSING ? MISSING : derive(derive(treeBits, variable), level) >> 8;
}

/** Gives every category the keys that it has in this tree. */
export function shuffleLevels(treeBits: u32): void {
  for (let variable: u32 = 0; variable < variables; variable++) {
    if (at(categoryLevels, variable) === 0) continue;
    const column = keys + ((variable * rows) << 2);
    let cell = matrix + (variable << 2);
    for (let row: u32 = 0, end = rows, step = rowBytes; row < end; row++, cell += step) {
      put(cell, 0, levelKey(treeBits, variable, at(column, row)));
    }
  }
}

/** Copies a list of rows to `target`, filling it from both ends without a branch. Returns how many go left. */
export function partitionRows(list: usize, count: u32, target: usize, variable: u32, threshold: u32, wrap: u32): u32 {
  const column = matrix + (variable << 2);
  const stride = rowBytes;
  const limit = threshold + wrap;
  let left = target;
  let right = target + (count << 2) - 4;
  for (let from = list, end = list + (count << 2); from < end; from += 4) {
    const row = at(from, 0);
    const step = usize(load<u32>(column + row * stride) + wrap <= limit) << 2;
    put(left, 0, row);
    put(right, 0, row);
    left += step;
    right += step - 4;
  }
  return u32(left - target) >> 2;
}
