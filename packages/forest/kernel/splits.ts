// Finds the split of a node that best separates its classes.
import { maxSample, mtry, splitLevelCount, variables } from './inputs';
import { classCount, classSizes, labelRows, labels, squaredSizes } from './labels';
import { countMissing, responseList, sortedList } from './lists';
import { allocate, at, itemAt, keyAt, put, realAt } from './memory';
import { below, derive, FIRST_DRAW } from './random';
import { reciprocals } from './reciprocals';

/** The split that `findSplit` found. A row goes left if its key is at most the threshold. */
export let splitVariable: u32 = 0;
export let splitThreshold: u32 = 0;
export let splitMissingLeft: u32 = 0;
export let splitLeftSize: u32 = 0;

// A split's merit is its criterion's leading 42 bits, followed by its position, counted down. One integer maximum
// then finds the best split and, among equals, the first. Dropping the low bits makes equal criteria compare equal
// in spite of rounding. 0 means that there is no valid split.
const POSITION_BITS: i64 = 22;
const POSITION_MASK: i64 = (1 << POSITION_BITS) - 1;

let leftCounts: usize = 0;
let rotated: usize = 0;
let tried: usize = 0;
/**
 * For each variable that shares the best criterion, this holds the variable, the left side's size, and the missing
 * side.
 */
let tied: usize = 0;

export function prepareSplits(): void {
  leftCounts = allocate(splitLevelCount + 1, 4);
  rotated = allocate(maxSample, 8);
  tied = allocate(variables, 12);
  tried = allocate(variables, 4);
  for (let variable: u32 = 0; variable < variables; variable++) put(tried, variable, variable);
}

/** Moves the rows to the left one by one. `left` and `right` stay the sums of squared class counts on each side. */
function bestMerit(list: usize, size: u32): i64 {
  const counts = leftCounts;
  const sizes = classSizes;
  const rowLabels = labels;
  const inverse = reciprocals;
  for (let label: u32 = 0; label < classCount; label += 4) v128.store(counts + (label << 2), i32x4.splat(0));

  const smallest = (size + 19) / 20;
  let left: i64 = 0;
  let right = squaredSizes;
  let best: i64 = 0;
  for (let moved: u32 = 1, last = size - smallest; moved <= last; moved++) {
    const label: u32 = load<u8>(rowLabels + itemAt(list, 0));
    const count = at(counts, label);
    put(counts, label, count + 1);
    left += i64(2 * count + 1);
    right -= i64(2 * (at(sizes, label) - count) - 1);
    if (moved >= smallest && keyAt(list, 0) !== keyAt(list, 1)) {
      const criterion = f64(left) * realAt(inverse, moved) + f64(right) * realAt(inverse, size - moved);
      const merit = ((reinterpret<i64>(criterion) + (POSITION_MASK >> 1)) | POSITION_MASK) - i64(moved);
      best = select(merit, best, merit > best);
    }
    list += 8;
  }
  return best;
}

function bestMeritWithMissingLeft(list: usize, size: u32, missing: u32): i64 {
  const present = size - missing;
  memory.copy(rotated, list + (present << 3), missing << 3);
  memory.copy(rotated + (missing << 3), list, present << 3);
  return bestMerit(rotated, size);
}

/** Puts `mtry` random variables at the front of `tried`. */
function drawVariables(nodeBits: u32): void {
  for (let variable: u32 = 0; variable < variables; variable++) put(tried, variable, variable);
  for (let index: u32 = 0; index < mtry; index++) {
    const other = index + below(derive(nodeBits, FIRST_DRAW + index), variables - index);
    const variable = at(tried, other);
    put(tried, other, at(tried, index));
    put(tried, index, variable);
  }
}

export function findSplit(node: usize, size: u32, nodeBits: u32): bool {
  labelRows(responseList(node), size);
  if (mtry < variables) drawVariables(nodeBits);

  let bestCriterion: i64 = 0;
  let ties: u32 = 0;
  for (let index: u32 = 0; index < mtry; index++) {
    const variable = at(tried, index);
    const list = sortedList(node, variable);
    const missing = countMissing(list, size);
    let merit = bestMerit(list, size);
    let missingLeft: u32 = 0;
    if (missing > 0) {
      const other = bestMeritWithMissingLeft(list, size, missing);
      missingLeft = u32(other >> POSITION_BITS > merit >> POSITION_BITS);
      if (missingLeft) merit = other;
    }
    const criterion = merit >> POSITION_BITS;
    ties = select(0, ties, criterion > bestCriterion);
    bestCriterion = select(criterion, bestCriterion, criterion > bestCriterion);
    const record = tied + ties * 12;
    put(record, 0, variable);
    put(record, 1, u32(POSITION_MASK - (merit & POSITION_MASK)));
    put(record, 2, missingLeft);
    ties += u32(criterion === bestCriterion);
  }
  if (bestCriterion === 0) return false;

  const winner = tied + below(nodeBits, ties) * 12;
  splitVariable = at(winner, 0);
  splitLeftSize = at(winner, 1);
  const winnerList = sortedList(node, splitVariable);
  const gaps = countMissing(winnerList, size);
  splitThreshold = keyAt(winnerList, splitLeftSize - 1 - gaps * at(winner, 2));
  // Where no growing row is missing, later ones follow the majority.
  splitMissingLeft = gaps > 0 ? at(winner, 2) : u32(2 * splitLeftSize > size);
  return true;
}
