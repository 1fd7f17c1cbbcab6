// Gradient boosting with randomized trees, on Huber's loss.
//
// A tree is complete, so rows go down it without a branch. It is a list of pairs of words. Pair 0 holds the bits that
// order its levels. Pair n has the children 2n and 2n + 1, and holds a split as `nodes.ts` does, or in the last layer an
// f64 step. A node that does not split sends every row left.
//
// A row's four scores are the two digits of its clipped error, that error more finely, and the share of it that the
// clipping left.
import { cutsPerVariable, depth, MISSING, rows, rowWeights, scores, sharpCuts } from '../inputs';
import { allocate, at, put, putReal, realAt } from '../memory';
import { derive, LEFT, nextBits, RIGHT } from '../random';
import { resampleByWeight } from '../sampling';
import { APART, cutMissingLeft, cutThreshold, cutVariable, findCut, sumScores } from './cuts';
import { keysInTree, partitionRows, prepareMatrix, shuffleLevels, TREES_AN_ORDER } from './matrix';
import { sharpenCut } from './sharpening';

/** Errors count in full up to this many times their mean size. Less resists wild responses, and more wastes fewer rows. */
const HUBER: f64 = 3;
/** A leaf's step is shrunk as if it held this many more rows, without error. More is smoother and slower. */
const PRIOR_ROWS: f64 = 2;
/** The fine score of an error at the limit, and the share of a row that is not clipped. Sums stay within 31 bits. */
const WHOLE: f64 = 2048;

let banks: usize = 0;
let levelBits: u32 = 0;
/** For each split of the current tree, four u32: the address of its keys, its wrap, and its threshold plus that. */
let routes: usize = 0;

export function prepareBoosting(): void {
  prepareMatrix(cutsPerVariable);
  banks = allocate(cutsPerVariable > 0 ? 2 : 0, (rows + 1) << 2);
  routes = allocate(1 << depth, 16);
}

function otherBank(list: usize): usize {
  const bankBytes = (rows + 1) << 2;
  return list < banks + bankBytes ? list + bankBytes : list - bankBytes;
}

/** Rounds a step to the first two bytes of a single, which is all that a model stores. Later trees make up for it. */
function shorten(step: f64): f64 {
  return f64(reinterpret<f32>((reinterpret<u32>(f32(step)) + 0x8000) & 0xffff0000));
}

function growNode(tree: usize, node: u32, list: usize, size: u32, bits: u32, totals: v128, fullStep: f64): void {
  if (node >> depth === 0 && findCut(list, size, bits, totals)) {
    const threshold =
      sharpCuts && cutThreshold !== APART
        ? sharpenCut(list, size, cutVariable, cutThreshold, cutMissingLeft, i32x4.extract_lane(totals, 2))
        : cutThreshold;
    put(tree, 2 * node, (cutVariable << 1) | cutMissingLeft);
    put(tree, 2 * node + 1, threshold);
    const left = otherBank(list);
    const leftSize = partitionRows(list, size, left, cutVariable, threshold, cutMissingLeft);
    const right = left + (leftSize << 2);
    const leftTotals =
      leftSize < size - leftSize ? sumScores(left, leftSize) : i32x4.sub(totals, sumScores(right, size - leftSize));
    growNode(tree, 2 * node, left, leftSize, derive(bits, LEFT), leftTotals, fullStep);
    growNode(tree, 2 * node + 1, right, size - leftSize, derive(bits, RIGHT), i32x4.sub(totals, leftTotals), fullStep);
    return;
  }
  for (; node >> depth === 0; node *= 2) {
    put(tree, 2 * node, 0);
    put(tree, 2 * node + 1, MISSING);
  }
  // A clipped row counts only by the share that is left of it, so a leaf of rows that are all far off gets there soon.
  const weight = f64(i32x4.extract_lane(totals, 3)) + PRIOR_ROWS * WHOLE;
  putReal(tree, node, shorten((fullStep * f64(i32x4.extract_lane(totals, 2))) / weight));
}

function descend(table: usize, node: u32, offset: u32): u32 {
  const route = table + (node << 4);
  return 2 * node + u32(load<u32>(load<u32>(route) + offset) + load<u32>(route, 4) > load<u32>(route, 8));
}

/** The categories must already have this tree's keys. Four rows go down together, so that none waits for its loads. */
function addSteps(tree: usize, predictions: usize): void {
  const table = routes;
  const layers = depth;
  for (let node: u32 = 1; node >> layers === 0; node++) {
    const wrap = at(tree, 2 * node) & 1;
    put(table, 4 * node, u32(keysInTree(at(tree, 2 * node) >> 1)));
    put(table, 4 * node + 1, wrap);
    put(table, 4 * node + 2, at(tree, 2 * node + 1) + wrap);
  }
  // Every array has room for the rows by which the last four pass its end.
  for (let row: u32 = 0, end = rows; row < end; row += 4) {
    let first: u32 = 1;
    let second: u32 = 1;
    let third: u32 = 1;
    let fourth: u32 = 1;
    for (let layer: u32 = 0, offset = row << 2; layer < layers; layer++) {
      first = descend(table, first, offset);
      second = descend(table, second, offset + 4);
      third = descend(table, third, offset + 8);
      fourth = descend(table, fourth, offset + 12);
    }
    putReal(predictions, row, realAt(predictions, row) + realAt(tree, first));
    putReal(predictions, row + 1, realAt(predictions, row + 1) + realAt(tree, second));
    putReal(predictions, row + 2, realAt(predictions, row + 2) + realAt(tree, third));
    putReal(predictions, row + 3, realAt(predictions, row + 3) + realAt(tree, fourth));
  }
}

/** Adds a stored tree to the f64 prediction of every row. */
export function applyBoostedTree(tree: usize, predictions: usize): void {
  shuffleLevels(at(tree, 0));
  addSteps(tree, predictions);
}

/** Lists each of the training rows with the chance `share`. They keep their order, which suits the cache. */
function drawRows(training: usize, count: u32, share: f64): u32 {
  const list = banks;
  const limit = u32(share * 16777216);
  const bits = nextBits();
  let size: u32 = 0;
  for (let index: u32 = 0; index < count; index++) {
    put(list, size, at(training, index));
    size += u32(derive(bits, index) >> 8 < limit);
  }
  if (rowWeights && size > 0) resampleByWeight(list, size, otherBank(list));
  return size;
}

/** Scores the drawn rows, and returns the limit at which their errors were clipped. */
function scoreErrors(size: u32, responses: usize, predictions: usize): f64 {
  const list = banks;
  const rowScores = scores;
  let total: f64 = 0;
  for (let index: u32 = 0; index < size; index++) {
    total += abs(realAt(responses, at(list, index)) - realAt(predictions, at(list, index)));
  }
  const limit = max((HUBER * total) / f64(max(size, 1)), 1e-12);
  const wholes = f32x4.splat(f32(WHOLE));
  const scale = WHOLE / limit;
  for (let index: u32 = 0; index < size; index++) {
    const row = at(list, index);
    const error = f32x4.splat(f32(scale * (realAt(responses, row) - realAt(predictions, row))));
    const kept = f32x4.div(wholes, f32x4.pmax(wholes, f32x4.abs(error)));
    // The lanes are the clipped error as a byte, twice, and then the fine error and the share.
    const reals = f32x4.add(
      f32x4.mul(kept, f32x4.add(f32x4.mul(error, f32x4(0.0622, 0.0622, 1, 0)), f32x4(0, 0, 0, f32(WHOLE)))),
      f32x4(127.5, 127.5, 0, 0),
    );
    // Adding 1.5 × 2^23 leaves the nearest whole number in the last bits.
    const rounded = i32x4.sub(f32x4.add(reals, f32x4.splat(12582912)), f32x4.splat(12582912));
    const split = v128.bitselect(i32x4.shr_u(rounded, 4), v128.and(rounded, i32x4(0, 15, -1, -1)), i32x4(-1, 0, 0, 0));
    v128.store(rowScores + (row << 4), split);
  }
  return limit;
}

/**
 * Grows a tree at `tree` on about the `share` of the `count` rows in `training`, and adds it to the prediction of every
 * row. It reads the f64 `responses` of those rows alone. A tree may draw a million rows at most.
 */
export function growBoostedTree(
  round: u32,
  tree: usize,
  training: usize,
  count: u32,
  share: f64,
  responses: usize,
  predictions: usize,
  rate: f64,
): void {
  const size = drawRows(training, count, share);
  const limit = scoreErrors(size, responses, predictions);
  const bits = nextBits();
  if (round % TREES_AN_ORDER === 0) levelBits = bits;
  put(tree, 0, levelBits);
  shuffleLevels(levelBits);
  growNode(tree, 1, banks, size, bits, sumScores(banks, size), rate * limit);
  addSteps(tree, predictions);
}
