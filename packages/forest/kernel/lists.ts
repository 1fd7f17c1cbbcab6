// Keeps the growing rows of the current tree, as one sorted list of entries for each variable and a last
// one for the response. A node is the same range in every list. A split partitions it stably into the other of two
// banks.
import { levelPlace } from './categories';
import { keys, MISSING, maxSample, responseRanks, rows, variables } from './inputs';
import { allocate, at, itemAt, put, putEntry } from './memory';
import { growingCount, growingRows } from './sampling';
import { sortEntries } from './sorting';

/** A node is named by the address of its range in the first list. The root is at `rootLists`. */
export let rootLists: usize = 0;
let listCount: u32 = 0;
let listBytes: u32 = 0;
let bankBytes: u32 = 0;
let keyBounds: usize = 0;
let goesLeft: usize = 0;

export function prepareLists(withResponse: bool): void {
  listCount = variables + u32(withResponse);
  // An odd number of cache lines keeps the lists from competing for the same cache sets.
  listBytes = (((maxSample + 8) >> 3) | 1) << 6;
  bankBytes = listBytes * listCount;
  rootLists = allocate(2 * listCount, listBytes);
  goesLeft = allocate(maxSample, 1);
  keyBounds = allocate(variables, 4);
  for (let variable: u32 = 0; variable < variables; variable++) {
    let bound: u32 = 0;
    for (let row: u32 = 0; row < rows; row++) bound = max(bound, at(keys, variable * rows + row) + 1);
    put(keyBounds, variable, bound);
  }
}

export function sortedList(node: usize, variable: u32): usize {
  return node + variable * listBytes;
}

export function responseList(node: usize): usize {
  return sortedList(node, variables);
}

function copyKeys(list: usize, column: usize): void {
  const sample = growingRows;
  for (let item: u32 = 0, count = growingCount; item < count; item++) {
    putEntry(list, item, item, at(column, at(sample, item)));
  }
}

export function fillResponseList(): void {
  copyKeys(responseList(rootLists), responseRanks);
}

/** `levelOrder` is 0 for a number. */
export function fillList(variable: u32, levelOrder: usize): void {
  const list = sortedList(rootLists, variable);
  const column = keys + ((variable * rows) << 2);
  if (levelOrder) {
    for (let item: u32 = 0; item < growingCount; item++) {
      putEntry(list, item, item, levelPlace(levelOrder, at(column, at(growingRows, item))));
    }
  } else {
    copyKeys(list, column);
  }
  sortEntries(list, growingCount, at(keyBounds, variable));
}

export function countMissing(list: usize, size: u32): u32 {
  let present = size;
  while (present > 0 && load<u32>(list + (present << 3) - 4) === MISSING) present--;
  return size - present;
}

/** Marks the rows whose key, plus `wrap`, is at most `limit`. */
export function markLeft(list: usize, size: u32, limit: u32, wrap: u32): void {
  const marks = goesLeft;
  for (let entry = list, end = list + (size << 3); entry < end; entry += 8) {
    store<u8>(marks + itemAt(entry, 0), u8(load<u32>(entry, 4) + wrap <= limit) << 3);
  }
}

/** Partitions every list by the marks. Returns the left child; the right one follows it. */
export function partitionLists(node: usize, size: u32, leftSize: u32): usize {
  const child = node < rootLists + bankBytes ? node + bankBytes : node - bankBytes;
  const marks = goesLeft;
  for (let variable: u32 = 0; variable < listCount; variable++) {
    let left = sortedList(child, variable);
    let right = left + (leftSize << 3);
    for (let from = sortedList(node, variable), end = from + (size << 3); from < end; from += 8) {
      const entry = load<u64>(from);
      const step = usize(load<u8>(marks + u32(entry)));
      store<u64>(select(left, right, step), entry);
      left += step;
      right += step ^ 8;
    }
  }
  return child;
}
