// Each tree orders a category's levels by their mean response rank among its growing rows.
import { MISSING, responseRanks } from './inputs';
import { allocate, at, put, putReal, realAt } from './memory';
import { growingCount, growingRows } from './sampling';

let means: usize = 0;
let counts: usize = 0;
let sorted: usize = 0;

export function prepareCategories(mostLevels: u32): void {
  means = allocate(mostLevels, 8);
  counts = allocate(mostLevels, 4);
  sorted = allocate(mostLevels, 4);
}

function comesAfter(level: u32, other: u32): bool {
  const difference = realAt(means, level) - realAt(means, other);
  return difference > 0 || (difference === 0 && level > other);
}

function shellSort(length: u32): void {
  for (let gap = (length >> 1) | 1; gap > 0; gap = gap === 1 ? 0 : (gap / 3) | 1) {
    for (let index = gap; index < length; index++) {
      const level = at(sorted, index);
      let place = index;
      for (; place >= gap && comesAfter(at(sorted, place - gap), level); place -= gap) {
        put(sorted, place, at(sorted, place - gap));
      }
      put(sorted, place, level);
    }
  }
}

/** Writes each level's place to `order`. A level without a growing row counts as missing. */
export function orderLevels(column: usize, levels: u32, order: usize): void {
  memory.fill(means, 0, levels << 3);
  memory.fill(counts, 0, levels << 2);
  for (let index: u32 = 0; index < growingCount; index++) {
    const row = at(growingRows, index);
    const level = at(column, row);
    if (level === MISSING) continue;
    putReal(means, level, realAt(means, level) + f64(at(responseRanks, row)));
    put(counts, level, at(counts, level) + 1);
  }
  let seen: u32 = 0;
  for (let level: u32 = 0; level < levels; level++) {
    put(order, level, MISSING);
    if (at(counts, level) === 0) continue;
    putReal(means, level, realAt(means, level) / f64(at(counts, level)));
    put(sorted, seen++, level);
  }
  shellSort(seen);
  for (let place: u32 = 0; place < seen; place++) put(order, at(sorted, place), place);
}

export function levelPlace(order: usize, level: u32): u32 {
  return level === MISSING ? MISSING : at(order, level);
}
