// Keeps the leaves, and which leaf each query reached in each tree.
//
// A plain leaf is its size and then the bin of each estimating row. A large leaf is indexed by buckets of bins, so
// that finding a quantile opens only the bucket that holds it: its size with the LARGE flag, the f64 share of each
// bucket, where each bucket's entries start, and then entries of (rows, bin). A dense leaf is the DENSE
// flag and then every bin's share in `WHOLE`ths, which adds in a few vector steps however many rows the leaf has.
import { bins, queries, trees } from './inputs';
import { allocate, at, keyAt, put, putEntry, putReal, realAt, take } from './memory';
import { sortEntries } from './sorting';

export const BUCKETS: u32 = 128;
export const LARGE: u32 = 1 << 30;
export const DENSE: u32 = 1 << 31;
export const WHOLE: u32 = 1 << 15;
export const SHARES_OFFSET: u32 = 4;
export const STARTS_OFFSET: u32 = SHARES_OFFSET + BUCKETS * 8;
export const ENTRIES_OFFSET: u32 = STARTS_OFFSET + (BUCKETS + 1) * 4;
const LARGE_FROM: u32 = 256;

/** A bin's bucket is its number shifted right by this. */
export let bucketShift: u32 = 0;
/** A u32 for each tree and query: the address of its leaf, or 0 where the tree drew the query. */
export let reached: usize = 0;
export let reachedStride: u32 = 0;

let sortable: usize = 0;

export function prepareLeaves(largestLeaf: u32): void {
  for (bucketShift = 3; BUCKETS << bucketShift < bins; ) bucketShift++;
  reachedStride = (((queries + 15) >> 4) | 1) << 6;
  reached = allocate(trees, reachedStride);
  sortable = allocate(largestLeaf, 8);
}

export function reachedIn(tree: u32): usize {
  return reached + tree * reachedStride;
}

/** Returns the most that a tree's leaves and splits can take. */
export function treeBytes(estimating: u32): u64 {
  return u64(estimating) * 28;
}

/** The caller fills in the bins. */
export function plainLeaf(size: u32): usize {
  const leaf = take((size + 1) << 2);
  put(leaf, 0, size);
  return leaf;
}

function largeLeaf(items: usize, size: u32, binOf: usize): usize {
  for (let index: u32 = 0; index < size; index++) putEntry(sortable, index, 0, at(binOf, at(items, index)));
  sortEntries(sortable, size, bins);

  const leaf = take(ENTRIES_OFFSET);
  memory.fill(leaf, 0, ENTRIES_OFFSET);
  put(leaf, 0, size | LARGE);
  let entries: u32 = 0;
  let bucket: u32 = 0;
  for (let first: u32 = 0, next: u32 = 0; first < size; first = next) {
    const bin = keyAt(sortable, first);
    while (next < size && keyAt(sortable, next) === bin) next++;
    while (bucket < bin >> bucketShift) put(leaf + STARTS_OFFSET, ++bucket, entries);
    putReal(leaf + SHARES_OFFSET, bucket, realAt(leaf + SHARES_OFFSET, bucket) + f64(next - first) / f64(size));
    putEntry(take(8), 0, next - first, bin);
    entries++;
  }
  while (bucket < BUCKETS) put(leaf + STARTS_OFFSET, ++bucket, entries);
  return leaf;
}

/** Makes a leaf of the listed items, whose bins are in `binOf`. */
export function makeLeaf(items: usize, size: u32, binOf: usize): usize {
  if (size >= LARGE_FROM) return largeLeaf(items, size, binOf);
  const leaf = plainLeaf(size);
  for (let index: u32 = 0; index < size; index++) put(leaf + 4, index, at(binOf, at(items, index)));
  return leaf;
}

/** Counts the bins of a dense leaf, which are padded to whole cache lines. */
function denseBins(): u32 {
  return (bins + 15) & ~15;
}

/** Does the same, but the leaf is dense if it has at least a third as many rows as there are bins. */
export function makeQuickLeaf(list: usize, size: u32, binOf: usize): usize {
  if (size * 3 < denseBins()) return makeLeaf(list, size, binOf);
  const leaf = take((denseBins() + 1) << 2);
  const shares = leaf + 4;
  put(leaf, 0, DENSE);
  memory.fill(shares, 0, denseBins() << 2);
  for (let index: u32 = 0; index < size; index++) {
    const bin = at(binOf, at(list, index));
    put(shares, bin, at(shares, bin) + 1);
  }
  // Rounding the running total makes the shares add up to exactly one.
  for (let bin: u32 = 0, rows: u32 = 0, before: u32 = 0; bin < bins; bin++) {
    rows += at(shares, bin);
    const after = u32((f64(rows) * WHOLE + f64(size >> 1)) / f64(size));
    put(shares, bin, after - before);
    before = after;
  }
  return leaf;
}

export function recordLeaf(reachedHere: usize, list: usize, count: u32, leaf: usize): void {
  for (let index: u32 = 0; index < count; index++) put(reachedHere, at(list, index), u32(leaf));
}
