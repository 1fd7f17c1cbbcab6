// The split of a randomized tree: each lane of the matrix offers a cut at random between its extremes in the node, and
// the cut that best separates the rows' scores wins. Sixteen lanes share a vector. Scores are small whole numbers, so
// their sums fit in bytes for sixteen rows at a time, and are exact in any order.
import { digitSteps, digits, mtry, scores, smallestLeaf, variables } from '../inputs';
import { at, realAt } from '../memory';
import { below, derive, FIRST_DRAW } from '../random';
import { GAP, lanes, matrix, rowBytes } from './matrix';

/** The cut that `findCut` found. A row goes left if its key is at most the threshold. */
export let cutVariable: u32 = 0;
export let cutThreshold: u32 = 0;
export let cutMissingLeft: u32 = 0;

/** The threshold that has all values on its left, and only gaps on its right. */
export const APART: u32 = 0x7fffffff;

/** A node whose cuts all leave a side too small draws again, up to this many times in all. */
const ATTEMPTS: u32 = 3;
/** Added to the merit of the variables that `mtry` drew. The others win only where none of those can split. */
const DRAWN: i32 = 1 << 30;

/** Sums each of the rows' four scores. */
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

/** Sixteen i32 for the count of rows on each lane's right side, and then as many for the sum of each digit. */
const rightSums: usize = memory.data(4 * 64, 16);

function addToSums(target: usize, low: v128, high: v128): void {
  v128.store(target, i32x4.add(v128.load(target), i32x4.extend_low_i16x8_u(low)));
  v128.store(target, i32x4.add(v128.load(target, 16), i32x4.extend_high_i16x8_u(low)), 16);
  v128.store(target, i32x4.add(v128.load(target, 32), i32x4.extend_low_i16x8_u(high)), 32);
  v128.store(target, i32x4.add(v128.load(target, 48), i32x4.extend_high_i16x8_u(high)), 48);
}

/** Fills `rightSums`. A row is on the right where its byte plus `shifts` exceeds `limits`. */
function sumRightSides(list: usize, size: u32, columns: usize, shifts: v128, limits: v128): void {
  const stride = rowBytes;
  const rowScores = scores;
  const hasThird = digits > 2;
  const zero = i32x4.splat(0);
  for (let cell: usize = 0; cell < 256; cell += 64) {
    v128.store(rightSums + cell, zero);
    v128.store(rightSums + cell, zero, 16);
    v128.store(rightSums + cell, zero, 32);
    v128.store(rightSums + cell, zero, 48);
  }
  // Sums of 16 rows fit in bytes, and sums of 4,096 rows in pairs of bytes.
  for (let from = list, end = list + (size << 2); from < end; ) {
    let countsLow = zero;
    let countsHigh = zero;
    let firstsLow = zero;
    let firstsHigh = zero;
    let secondsLow = zero;
    let secondsHigh = zero;
    let thirdsLow = zero;
    let thirdsHigh = zero;
    for (const far = min(end, from + 4 * 4096); from < far; ) {
      let counts = zero;
      let firsts = zero;
      let seconds = zero;
      let thirds = zero;
      for (const near = min(far, from + 4 * 16); from < near; from += 4) {
        const row = at(from, 0);
        const own = rowScores + (row << 4);
        const right = i8x16.gt_s(i8x16.add(v128.load(columns + row * stride), shifts), limits);
        counts = i8x16.sub(counts, right);
        firsts = i8x16.add(firsts, v128.and(right, v128.load8_splat(own)));
        seconds = i8x16.add(seconds, v128.and(right, v128.load8_splat(own, 4)));
        if (hasThird) thirds = i8x16.add(thirds, v128.and(right, v128.load8_splat(own, 8)));
      }
      countsLow = i16x8.add(countsLow, i16x8.extend_low_i8x16_u(counts));
      countsHigh = i16x8.add(countsHigh, i16x8.extend_high_i8x16_u(counts));
      firstsLow = i16x8.add(firstsLow, i16x8.extend_low_i8x16_u(firsts));
      firstsHigh = i16x8.add(firstsHigh, i16x8.extend_high_i8x16_u(firsts));
      secondsLow = i16x8.add(secondsLow, i16x8.extend_low_i8x16_u(seconds));
      secondsHigh = i16x8.add(secondsHigh, i16x8.extend_high_i8x16_u(seconds));
      thirdsLow = i16x8.add(thirdsLow, i16x8.extend_low_i8x16_u(thirds));
      thirdsHigh = i16x8.add(thirdsHigh, i16x8.extend_high_i8x16_u(thirds));
    }
    addToSums(rightSums, countsLow, countsHigh);
    addToSums(rightSums + 64, firstsLow, firstsHigh);
    addToSums(rightSums + 128, secondsLow, secondsHigh);
    if (hasThird) addToSums(rightSums + 192, thirdsLow, thirdsHigh);
  }
}

/** Returns the squared difference between the sides' mean scores, times the squares of both sizes and of `step`. */
function contrast(right: v128, total: i32, rightSizes: v128, leftSizes: v128, step: f64): v128 {
  const difference = f32x4.mul(
    f32x4.splat(f32(step)),
    f32x4.sub(
      f32x4.mul(f32x4.convert_i32x4_s(right), leftSizes),
      f32x4.mul(f32x4.convert_i32x4_s(i32x4.sub(i32x4.splat(total), right)), rightSizes),
    ),
  );
  return f32x4.mul(difference, difference);
}

/** Returns how well four cuts separate the scores. `sums` points at their counts in `rightSums`. */
function judgeFour(sums: usize, totals: v128, rightSizes: v128, leftSizes: v128): v128 {
  const first = i32x4.extract_lane(totals, 0);
  const second = i32x4.extract_lane(totals, 1);
  const third = i32x4.extract_lane(totals, 2);
  let criteria: v128;
  if (digitSteps) {
    criteria = f32x4.add(
      f32x4.add(
        contrast(v128.load(sums, 64), first, rightSizes, leftSizes, realAt(digitSteps, 0)),
        contrast(v128.load(sums, 128), second, rightSizes, leftSizes, realAt(digitSteps, 1)),
      ),
      contrast(v128.load(sums, 192), third, rightSizes, leftSizes, realAt(digitSteps, 2)),
    );
  } else {
    let right = i32x4.add(i32x4.shl(v128.load(sums, 64), 4), v128.load(sums, 128));
    let total = (first << 4) + second;
    if (digits > 2) {
      right = i32x4.add(i32x4.shl(right, 4), v128.load(sums, 192));
      total = (total << 4) + third;
    }
    criteria = contrast(right, total, rightSizes, leftSizes, 1);
  }
  return f32x4.div(criteria, f32x4.mul(rightSizes, leftSizes));
}

// The best cut so far among every fourth lane. A merit is the leading bits of the criterion, which compare as integers.
let bestMerits: v128 = i32x4.splat(0);
let bestLanes: v128 = i32x4.splat(0);
/** The threshold's byte, plus 256 if gaps go left, plus 512 if the node has gaps. */
let bestCuts: v128 = i32x4.splat(0);
let bestLeftSizes: v128 = i32x4.splat(0);

/** Sixteen u16: each lane's cut, in the form of `bestCuts`. */
const offered: usize = memory.data(32, 16);

/** Returns for each byte a random share, below 1, of its span. */
function drawShares(spans: v128, nodeBits: u32, first: u32): v128 {
  const low = i16x8.shr_u(deriveFour(nodeBits + 1, FIRST_DRAW + first), 8);
  const high = i16x8.shr_u(deriveFour(nodeBits + 2, FIRST_DRAW + first), 8);
  return i8x16.narrow_i16x8_u(
    i16x8.shr_u(i16x8.mul(i16x8.extend_low_i8x16_u(spans), low), 8),
    i16x8.shr_u(i16x8.mul(i16x8.extend_high_i8x16_u(spans), high), 8),
  );
}

/** Tries the sixteen lanes from `first` on. */
function trySixteen(list: usize, size: u32, nodeBits: u32, first: u32, totals: v128): void {
  const columns = matrix + first;
  const stride = rowBytes;
  const ones = i8x16.splat(1);

  // Adding one takes a gap from the top to the bottom, so `lowest` sees only values, and `bottom` is 0 after a gap.
  let lowest = i8x16.splat(-1);
  let bottom = lowest;
  let top = i8x16.splat(0);
  for (let from = list, end = list + (size << 2); from < end; from += 4) {
    const bytes = v128.load(columns + at(from, 0) * stride);
    const raised = i8x16.add(bytes, ones);
    lowest = i8x16.min_u(lowest, bytes);
    bottom = i8x16.min_u(bottom, raised);
    top = i8x16.max_u(top, raised);
  }
  const gaps = i8x16.eq(bottom, i8x16.splat(0));
  const spans = i8x16.sub_sat_u(i8x16.sub_sat_u(top, ones), lowest);
  if (!v128.any_true(v128.or(spans, gaps))) return;

  let thresholds = i8x16.add(lowest, drawShares(spans, nodeBits, first));
  let wraps = i8x16.splat(0);
  if (v128.any_true(gaps)) {
    // Gaps go left in three draws of eight and right in three. In the other two they are cut off from all values.
    const side = v128.and(deriveFour(nodeBits + 3, FIRST_DRAW + first), i8x16.splat(7));
    const last = i8x16.splat(i8(GAP - 1));
    const apart = v128.and(gaps, i8x16.gt_s(side, i8x16.splat(5)));
    thresholds = v128.bitselect(last, i8x16.min_u(thresholds, last), apart);
    wraps = v128.and(v128.and(gaps, ones), i8x16.lt_s(side, i8x16.splat(3)));
  }
  // This shift makes a comparison with a sign, which is the faster one, do the work of one without.
  const shifts = i8x16.add(wraps, i8x16.splat(-128));
  sumRightSides(list, size, columns, shifts, i8x16.add(thresholds, shifts));
  const flags = v128.or(wraps, v128.and(gaps, i8x16.splat(2)));
  v128.store(offered, i8x16.shuffle(thresholds, flags, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23));
  v128.store(
    offered,
    i8x16.shuffle(thresholds, flags, 8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31),
    16,
  );

  const drawnBelow = i32x4.splat((mtry * 1024) / variables);
  for (let lane: u32 = 0, end = min<u32>(16, lanes - first); lane < end; lane += 4) {
    const rightSizes = v128.load(rightSums + (lane << 2));
    const leftSizes = i32x4.sub(i32x4.splat(size), rightSizes);
    const criteria = judgeFour(
      rightSums + (lane << 2),
      totals,
      f32x4.convert_i32x4_s(rightSizes),
      f32x4.convert_i32x4_s(leftSizes),
    );
    const draws = deriveFour(nodeBits, FIRST_DRAW + first + lane);
    const isDrawn = i32x4.lt_s(i32x4.shr_u(draws, 22), drawnBelow);
    // Random last bits break ties, which would otherwise favour the first variables in every small node.
    let merits = v128.bitselect(draws, i32x4.shr_u(criteria, 1), i32x4.splat(255));
    merits = i32x4.add(v128.or(merits, i32x4.splat(1)), v128.and(isDrawn, i32x4.splat(DRAWN)));
    merits = v128.and(merits, i32x4.ge_s(i32x4.min_s(rightSizes, leftSizes), i32x4.splat(smallestLeaf)));

    const better = i32x4.gt_s(merits, bestMerits);
    bestMerits = i32x4.max_s(merits, bestMerits);
    bestLanes = v128.bitselect(i32x4.add(i32x4.splat(first + lane), i32x4(0, 1, 2, 3)), bestLanes, better);
    bestCuts = v128.bitselect(v128.load16x4_u(offered + (lane << 1)), bestCuts, better);
    bestLeftSizes = v128.bitselect(leftSizes, bestLeftSizes, better);
  }
}

const finalists: usize = memory.data(64, 16);

/** `totals` are the sums of the rows' scores. Returns false if no cut leaves `smallestLeaf` rows on each side. */
export function findCut(list: usize, size: u32, nodeBits: u32, totals: v128): bool {
  if (size < 2 * smallestLeaf) return false;
  bestMerits = i32x4.splat(0);
  for (let attempt: u32 = 0; attempt < ATTEMPTS && !v128.any_true(bestMerits); attempt++) {
    for (let first: u32 = 0; first < lanes; first += 16)
      trySixteen(list, size, nodeBits + (attempt << 8), first, totals);
  }
  if (!v128.any_true(bestMerits)) return false;

  v128.store(finalists, bestMerits);
  v128.store(finalists, bestLanes, 16);
  v128.store(finalists, bestCuts, 32);
  v128.store(finalists, bestLeftSizes, 48);
  let best: u32 = 0;
  for (let other: u32 = 1; other < 4; other++) best = select(other, best, at(finalists, other) > at(finalists, best));
  const cut = at(finalists + 32, best);
  cutVariable = at(finalists + 16, best) % variables;
  cutThreshold = (cut & 255) === GAP - 1 ? APART : ((cut & 255) << 16) | 0xffff;
  // Where no row of the node is missing, later gaps go to a side with the chance that a row does.
  cutMissingLeft = cut & 512 ? (cut >> 8) & 1 : u32(below(derive(nodeBits, 0), size) < at(finalists + 48, best));
  return true;
}
