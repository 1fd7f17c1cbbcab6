import { allocate, at, keyAt, put } from './memory';

const WIDEST_DIGIT: u32 = 11;

let counts: usize = 0;
let spare: usize = 0;

export function prepareSorting(capacity: u32): void {
  counts = allocate(1 << WIDEST_DIGIT, 4);
  spare = allocate(capacity, 8);
}

function sortByDigit(from: usize, to: usize, length: u32, shift: u32, mask: u32): void {
  const starts = counts;
  memory.fill(starts, 0, (mask + 1) << 2);
  for (let index: u32 = 0; index < length; index++) {
    const digit = (keyAt(from, index) >> shift) & mask;
    put(starts, digit, at(starts, digit) + 1);
  }
  let start: u32 = 0;
  for (let digit: u32 = 0; digit <= mask; digit++) {
    const count = at(starts, digit);
    put(starts, digit, start);
    start += count;
  }
  for (let index: u32 = 0; index < length; index++) {
    const digit = (keyAt(from, index) >> shift) & mask;
    const place = at(starts, digit);
    put(starts, digit, place + 1);
    store<u64>(to + (place << 3), load<u64>(from + (index << 3)));
  }
}

/** Sorts entries by key, with a stable radix sort. Keys are below `bound`, or missing, and those go last. */
export function sortEntries(entries: usize, length: u32, bound: u32): void {
  const bits: u32 = 32 - clz(bound | 1);
  const passes: u32 = (bits + WIDEST_DIGIT - 1) / WIDEST_DIGIT;
  const width = (bits + passes - 1) / passes;
  let from = entries;
  let to = spare;
  for (let pass: u32 = 0; pass < passes; pass++) {
    sortByDigit(from, to, length, pass * width, (1 << width) - 1);
    const sorted = to;
    to = from;
    from = sorted;
  }
  if (from !== entries) memory.copy(entries, from, length << 3);
}
