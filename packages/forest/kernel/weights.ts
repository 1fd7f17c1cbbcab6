// Gathers a query's weights over the bins of the response, and reads quantiles from them.
import { bins, trees } from './inputs';
import {
  BUCKETS,
  bucketShift,
  DENSE,
  ENTRIES_OFFSET,
  LARGE,
  reached,
  reachedStride,
  SHARES_OFFSET,
  STARTS_OFFSET,
  WHOLE,
} from './leaves';
import { allocate, at, itemAt, keyAt, put, putReal, realAt } from './memory';
import { reciprocals } from './reciprocals';

/** Leaves up to this size are copied whole into one list, which spares a mispredicted loop for each. */
const TINY: u32 = 8;

/** An f64 for each bin. */
export let weights: usize = 0;
let bucketWeights: usize = 0;
let ownLeaves: usize = 0;
let largeLeaves: usize = 0;
let denseLeaves: usize = 0;
let denseSums: usize = 0;
let largeCount: u32 = 0;
let tinyBins: usize = 0;
let tinySizes: usize = 0;
let usedBuckets: u32 = 0;

export function prepareWeights(): void {
  usedBuckets = ((bins - 1) >> bucketShift) + 1;
  weights = allocate(usedBuckets << bucketShift, 8);
  bucketWeights = allocate(BUCKETS, 8);
  ownLeaves = allocate(trees, 4);
  largeLeaves = allocate(trees, 4);
  denseLeaves = allocate(trees, 4);
  denseSums = allocate(16, 4);
  tinyBins = allocate(trees * TINY, 4);
  tinySizes = allocate(trees * TINY, 4);
}

function addWeight(target: usize, bin: u32, weight: f64): void {
  putReal(target, bin, realAt(target, bin) + weight);
}

function listLeaves(query: u32): u32 {
  const list = ownLeaves;
  const stride = reachedStride;
  let count: u32 = 0;
  for (let cell = reached + (query << 2), end = cell + trees * stride; cell < end; cell += stride) {
    const leaf = at(cell, 0);
    put(list, count, leaf);
    count += u32(leaf !== 0);
  }
  return count;
}

function addPlainLeaf(leaf: usize, size: u32): void {
  const target = weights;
  const weight = realAt(reciprocals, size);
  const end = leaf + (size << 2);
  for (; leaf + 12 < end; leaf += 16) {
    addWeight(target, load<u32>(leaf, 4), weight);
    addWeight(target, load<u32>(leaf, 8), weight);
    addWeight(target, load<u32>(leaf, 12), weight);
    addWeight(target, load<u32>(leaf, 16), weight);
  }
  for (; leaf < end; leaf += 4) addWeight(target, load<u32>(leaf, 4), weight);
}

function addShares(leaf: usize): void {
  const target = bucketWeights;
  for (let offset: u32 = 0, end = usedBuckets << 3; offset < end; offset += 16) {
    v128.store(target + offset, f64x2.add(v128.load(target + offset), v128.load(leaf + offset, SHARES_OFFSET)));
  }
}

/** Adds the first `count` of `denseLeaves`, sixteen bins at a time. */
function addDenseLeaves(count: u32): void {
  for (let first: u32 = 0; first < bins; first += 16) {
    let a = i32x4.splat(0);
    let b = a;
    let c = a;
    let d = a;
    for (let cell = denseLeaves, end = cell + (count << 2); cell < end; cell += 4) {
      const shares = at(cell, 0) + (first << 2);
      a = i32x4.add(a, v128.load(shares, 4));
      b = i32x4.add(b, v128.load(shares, 20));
      c = i32x4.add(c, v128.load(shares, 36));
      d = i32x4.add(d, v128.load(shares, 52));
    }
    v128.store(denseSums, a);
    v128.store(denseSums, b, 16);
    v128.store(denseSums, c, 32);
    v128.store(denseSums, d, 48);
    for (let bin = first; bin < min(bins, first + 16); bin++)
      addWeight(weights, bin, f64(at(denseSums, bin - first)) * (1 / f64(WHOLE)));
  }
}

/** Plain and dense leaves go to `weights`, and large ones to `bucketWeights` alone. Returns the total weight. */
function gatherLeaves(query: u32): u32 {
  const count = listLeaves(query);
  const target = weights;
  const inverse = reciprocals;
  const flatBins = tinyBins;
  const flatSizes = tinySizes;
  memory.fill(target, 0, usedBuckets << (bucketShift + 3));
  memory.fill(bucketWeights, 0, BUCKETS * 8);
  largeCount = 0;
  let filled: u32 = 0;
  let denseCount: u32 = 0;
  for (let cell = ownLeaves, end = cell + (count << 2); cell < end; cell += 4) {
    const leaf = usize(at(cell, 0));
    const size = at(leaf, 0);
    if (size <= TINY) {
      v128.store(flatBins + filled, v128.load(leaf, 4));
      v128.store(flatBins + filled, v128.load(leaf, 20), 16);
      v128.store(flatSizes + filled, i32x4.splat(size));
      v128.store(flatSizes + filled, i32x4.splat(size), 16);
      filled += size << 2;
    } else if (size < LARGE) {
      addPlainLeaf(leaf, size);
    } else if (size === DENSE) {
      put(denseLeaves, denseCount++, u32(leaf));
    } else {
      addShares(leaf);
      put(largeLeaves, largeCount++, u32(leaf));
    }
  }
  for (let offset: u32 = 0; offset < filled; offset += 4) {
    addWeight(target, load<u32>(flatBins + offset), realAt(inverse, load<u32>(flatSizes + offset)));
  }
  if (denseCount > 0) addDenseLeaves(denseCount);
  return count;
}

/** Adds what the large leaves hold in the buckets from `first` up to `end`. */
function openBuckets(first: u32, end: u32): void {
  const target = weights;
  for (let index: u32 = 0; index < largeCount; index++) {
    const leaf = usize(at(largeLeaves, index));
    const weight = realAt(reciprocals, at(leaf, 0) ^ LARGE);
    const entries = leaf + ENTRIES_OFFSET;
    for (let entry = at(leaf + STARTS_OFFSET, first), last = at(leaf + STARTS_OFFSET, end); entry < last; entry++) {
      addWeight(target, keyAt(entries, entry), f64(i32(itemAt(entries, entry))) * weight);
    }
  }
}

function sumBucket(bucket: u32): f64 {
  let even = f64x2.splat(0);
  let odd = even;
  for (let cell = weights + (bucket << (bucketShift + 3)), end = cell + (8 << bucketShift); cell < end; cell += 64) {
    even = f64x2.add(even, f64x2.add(v128.load(cell), v128.load(cell, 16)));
    odd = f64x2.add(odd, f64x2.add(v128.load(cell, 32), v128.load(cell, 48)));
  }
  const sums = f64x2.add(even, odd);
  return f64x2.extract_lane(sums, 0) + f64x2.extract_lane(sums, 1);
}

/** Fills `weights` for a query. Returns their total, which is the number of trees that predict it. */
export function weigh(query: u32): u32 {
  const total = gatherLeaves(query);
  openBuckets(0, BUCKETS);
  return total;
}

/** Writes the bin of each rising level. Returns false if no tree predicts the query. */
export function findQuantiles(query: u32, levels: usize, levelCount: u32, found: usize): bool {
  // The margin lets a sum that should reach a level exactly do so in spite of rounding.
  const total = f64(gatherLeaves(query)) * (1 - 1e-10);
  if (total === 0) return false;
  let level: u32 = 0;
  let before: f64 = 0;
  for (let bucket: u32 = 0; bucket < usedBuckets && level < levelCount; bucket++) {
    const after = before + sumBucket(bucket) + realAt(bucketWeights, bucket);
    if (after >= realAt(levels, level) * total) {
      openBuckets(bucket, bucket + 1);
      let bin = bucket << bucketShift;
      const lastBin = bin + (1 << bucketShift) - 1;
      let cumulative = before + realAt(weights, bin);
      for (; level < levelCount && after >= realAt(levels, level) * total; level++) {
        const wanted = realAt(levels, level) * total;
        while (cumulative < wanted && bin < lastBin) cumulative += realAt(weights, ++bin);
        put(found, level, bin);
      }
    }
    before = after;
  }
  return true;
}
