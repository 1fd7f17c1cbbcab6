// This module finds the split of a randomized tree: each variable offers a cut at random between its extremes in the
// node, and the cut that best separates the rows' scores wins. Four variables share a vector. Scores are integers, so
// their sums are exact in any order.
import { cutsPerVariable, mtry, scoreCount, scores, smallestLeaf, variables } from '../inputs';
import { at } from '../memory';
import { below, derive, FIRST_DRAW } from '../random';
import { matrix, rowBytes } from './matrix';

/** This is the cut that `findCut` found. A row goes left if its key is at most the threshold. */
export let cutVariable: u32 = 0;
export let cutThreshold: u32 = 0;
export let cutMissingLeft: u32 = 0;

/** This is the threshold that has all values on its left, and only gaps on its right. */
export const APART: u32 = 0x7fffffff;

/** A node whose cuts all leave a side too small draws again, up to this many times in all. */
const ATTEMPTS: u32 = 3;
/** This is added to the merit of the variables that `mtry` drew. The others win only where none of those can split. */
const DRAWN: i32 = 1 << 30;

/** Sums each of the rows' scores. */
export function sumScores(list: usize, size: u32): v128 {
  const rowScores = scores;
  let sums = i32x4.splat(0);
  for (let end = list + (size << 2); list < end; list += 4) {
    sums = i32x4.add(sums, v128.load(rowScores + (at(list, 0) << 4)));
  }
  return sums;
}

/** Does what `derive` does, for four purposes at once. */
function deriveFour(nodeBits: u32, first: u32): v128 {
  const purposes = i32x4.add(i32x4.splat(first), i32x4(0, 1, 2, 3));
  let bits = i32x4.add(i32x4.splat(nodeBits), i32x4.mul(purposes, i32x4.splat(0x9e3779b9)));
  bits = i32x4.mul(v128.xor(bits, i32x4.shr_u(bits, 16)), i32x4.splat(0x85ebca6b));
  bits = i32x4.mul(v128.xor(bits, i32x4.shr_u(bits, 13)), i32x4.splat(0xc2b2ae35));
  return v128.xor(bits, i32x4.shr_u(bits, 16));
}

/** Returns the squared difference between the sides' mean scores, times the squares of both sizes. */
function contrast(left: v128, total: v128, leftSizes: v128, rightSizes: v128): v128 {
  const difference = f32x4.sub(
    f32x4.mul(f32x4.convert_i32x4_s(left), rightSizes),
    f32x4.mul(f32x4.convert_i32x4_s(i32x4.sub(total, left)), leftSizes),
  );
  return f32x4.mul(difference, difference);
}

// These hold the best cut so far in each lane. A merit is the leading bits of the criterion, which compare as integers,
// plus one.
let bestMerits: v128 = i32x4.splat(0);
let bestVariables: v128 = i32x4.splat(0);
let bestLimits: v128 = i32x4.splat(0);
/** This is four times the left side's size, plus two if the node has gaps, plus one if they go left. */
let bestSides: v128 = i32x4.splat(0);

/** Tries the four variables from `first` on. */
function tryFour(list: usize, size: u32, nodeBits: u32, first: u32, totals: v128): void {
  const columns = matrix + (first << 2);
  const stride = rowBytes;
  const rowScores = scores;
  const end = list + (size << 2);

  // A missing key is the largest without a sign and the smallest with one.
  let lowest = i32x4.splat(-1);
  let highest = lowest;
  let gaps = i32x4.splat(0);
  for (let from = list; from < end; from += 4) {
    const keys = v128.load(columns + at(from, 0) * stride);
    lowest = i32x4.min_u(lowest, keys);
    highest = i32x4.max_s(highest, keys);
    gaps = v128.or(gaps, keys);
  }
  gaps = i32x4.shr_u(gaps, 31);
  const spans = f32x4.convert_i32x4_s(i32x4.sub(highest, lowest));
  if (!v128.any_true(v128.or(v128.xor(highest, lowest), gaps))) return;

  const drawnBelow = i32x4.splat((mtry * 1024) / variables);
  const draws = deriveFour(nodeBits, FIRST_DRAW + first);
  const isDrawn = i32x4.lt_s(v128.and(draws, i32x4.splat(1023)), drawnBelow);
  for (let cut: u32 = 0; cut < cutsPerVariable; cut++) {
    const bits = cut === 0 ? draws : deriveFour(nodeBits + cut, FIRST_DRAW + first);
    const shares = f32x4.mul(f32x4.convert_i32x4_s(i32x4.shr_u(bits, 14)), f32x4.splat(1.0 / 262144));
    let thresholds = i32x4.add(lowest, i32x4.trunc_sat_f32x4_s(f32x4.mul(shares, spans)));
    // Gaps go left in three draws of eight and right in three. In the other two they are cut off from all values.
    const side = v128.and(i32x4.shr_u(bits, 10), i32x4.splat(7));
    const apart = v128.and(i32x4.neg(gaps), i32x4.gt_s(side, i32x4.splat(5)));
    thresholds = v128.bitselect(i32x4.splat(APART), thresholds, apart);
    const wraps = v128.and(gaps, i32x4.lt_s(side, i32x4.splat(3)));
    // This shift makes a comparison with a sign, which is the faster one, do the work of one without.
    const shifts = i32x4.add(wraps, i32x4.splat(0x80000000));
    const limits = i32x4.add(thresholds, shifts);

    let counts = i32x4.splat(0);
    let firsts = counts;
    let seconds = counts;
    let thirds = counts;
    if (scoreCount === 1) {
      for (let from = list; from < end; from += 4) {
        const row = at(from, 0);
        const right = i32x4.gt_s(i32x4.add(v128.load(columns + row * stride), shifts), limits);
        counts = i32x4.sub(counts, right);
        firsts = i32x4.add(firsts, v128.and(right, v128.load32_splat(rowScores + (row << 4))));
      }
    } else {
      for (let from = list; from < end; from += 4) {
        const row = at(from, 0);
        const own = rowScores + (row << 4);
        const right = i32x4.gt_s(i32x4.add(v128.load(columns + row * stride), shifts), limits);
        counts = i32x4.sub(counts, right);
        firsts = i32x4.add(firsts, v128.and(right, v128.load32_splat(own)));
        seconds = i32x4.add(seconds, v128.and(right, v128.load32_splat(own, 4)));
        thirds = i32x4.add(thirds, v128.and(right, v128.load32_splat(own, 8)));
      }
    }

    const others = i32x4.sub(i32x4.splat(size), counts);
    const sizes = f32x4.convert_i32x4_s(counts);
    const otherSizes = f32x4.convert_i32x4_s(others);
    let criteria = contrast(firsts, i32x4.splat(i32x4.extract_lane(totals, 0)), sizes, otherSizes);
    if (scoreCount > 1) {
      criteria = f32x4.add(criteria, contrast(seconds, i32x4.splat(i32x4.extract_lane(totals, 1)), sizes, otherSizes));
      criteria = f32x4.add(criteria, contrast(thirds, i32x4.splat(i32x4.extract_lane(totals, 2)), sizes, otherSizes));
    }
    criteria = f32x4.div(criteria, f32x4.mul(sizes, otherSizes));
    // Random last bits break ties, which would otherwise favour the first variables in every small node.
    let merits = v128.bitselect(draws, i32x4.shr_u(criteria, 1), i32x4.splat(255));
    merits = i32x4.add(v128.or(merits, i32x4.splat(1)), v128.and(isDrawn, i32x4.splat(DRAWN)));
    merits = v128.and(merits, i32x4.ge_s(i32x4.min_s(counts, others), i32x4.splat(smallestLeaf)));

    const better = i32x4.gt_s(merits, bestMerits);
    const sides = v128.or(i32x4.shl(others, 2), v128.or(i32x4.shl(gaps, 1), wraps));
    bestMerits = i32x4.max_s(merits, bestMerits);
    bestVariables = v128.bitselect(i32x4.add(i32x4.splat(first), i32x4(0, 1, 2, 3)), bestVariables, better);
    bestLimits = v128.bitselect(thresholds, bestLimits, better);
    bestSides = v128.bitselect(sides, bestSides, better);
  }
}

const lanes: usize = memory.data(64, 16);

/** `totals` are the sums of the rows' scores. Returns false if no cut leaves `smallestLeaf` rows on each side. */
export function findCut(list: usize, size: u32, nodeBits: u32, totals: v128): bool {
  bestMerits = i32x4.splat(0);
  for (let attempt: u32 = 0; attempt < ATTEMPTS && !v128.any_true(bestMerits); attempt++) {
    for (let first: u32 = 0; first < variables; first += 4)
      tryFour(list, size, nodeBits + (attempt << 8), first, totals);
  }
  if (!v128.any_true(bestMerits)) return false;

  v128.store(lanes, bestMerits);
  v128.store(lanes, bestVariables, 16);
  v128.store(lanes, bestLimits, 32);
  v128.store(lanes, bestSides, 48);
  let lane: u32 = 0;
  for (let other: u32 = 1; other < 4; other++) lane = select(other, lane, at(lanes, other) > at(lanes, lane));
  cutVariable = at(lanes + 16, lane);
  cutThreshold = at(lanes + 32, lane);
  const sides = at(lanes + 48, lane);
  // Where no row of the node is missing, later gaps go to a side with the chance that a row does.
  cutMissingLeft = sides & 2 ? sides & 1 : u32(below(derive(nodeBits, 0), size) < sides >> 2);
  return true;
}
