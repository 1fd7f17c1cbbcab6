// This is gradient boosting with randomized trees, on Huber's loss.
//
// A tree is complete, so rows go down it without a branch. It is a list of pairs of words. Pair 0 holds the bits that
// order its levels. Pair n has the children 2n and 2n + 1, and holds a split as `nodes.ts` does, or in the last layer an
// f64 step. A node that does not split sends every row left.
import { depth, MISSING, maxSample, rows, rowWeights, scores, sharpCuts } from '../inputs';
import { allocate, at, put, putReal, realAt } from '../memory';
import { derive, LEFT, nextBits, RIGHT } from '../random';
import { resampleByWeight, shuffleFront } from '../sampling';
import { APART, cutMissingLeft, cutThreshold, cutVariable, findCut, sumScores } from './cuts';
import { matrix, partitionRows, prepareMatrix, rowBytes, shuffleLevels } from './matrix';
import { sharpenCut } from './sharpening';

/** Errors count in full up to this many times their mean size. */
const HUBER: f64 = 3;
/** A leaf's step is shrunk as if it held this many more rows, without error. */
const PRIOR_ROWS: f64 = 2;
/** Rows go down a tree in stretches that stay in the cache. */
const STRETCH: u32 = 1024;

let banks: usize = 0;
let positions: usize = 0;

export function prepareBoosting(): void {
  prepareMatrix();
  banks = allocate(2, maxSample << 2);
  positions = allocate(STRETCH, 4);
}

function growNode(tree: usize, node: u32, list: usize, size: u32, bits: u32, stepPerScore: f64): void {
  const totals = sumScores(list, size);
  if (node >> depth === 0 && size > 1 && findCut(list, size, bits, totals)) {
    const threshold =
      sharpCuts && cutThreshold !== APART
        ? sharpenCut(list, size, cutVariable, cutThreshold, cutMissingLeft, i32x4.extract_lane(totals, 0))
        : cutThreshold;
    put(tree, 2 * node, (cutVariable << 1) | cutMissingLeft);
    put(tree, 2 * node + 1, threshold);
    const left = list < banks + (maxSample << 2) ? list + (maxSample << 2) : list - (maxSample << 2);
    const leftSize = partitionRows(list, size, left, cutVariable, threshold, cutMissingLeft);
    growNode(tree, 2 * node, left, leftSize, derive(bits, LEFT), stepPerScore);
    growNode(tree, 2 * node + 1, left + (leftSize << 2), size - leftSize, derive(bits, RIGHT), stepPerScore);
    return;
  }
  for (; node >> depth === 0; node *= 2) {
    put(tree, 2 * node, 0);
    put(tree, 2 * node + 1, MISSING);
  }
  putReal(tree, node, (stepPerScore * f64(i32x4.extract_lane(totals, 0))) / (f64(size) + PRIOR_ROWS));
}

/** The matrix must already hold this tree's keys. */
function addSteps(tree: usize, predictions: usize): void {
  const nodes = positions;
  const stride = rowBytes;
  for (let first: u32 = 0; first < rows; first += STRETCH) {
    const count = min(STRETCH, rows - first);
    for (let index: u32 = 0; index < count; index++) put(nodes, index, 1);
    for (let layer: u32 = 0; layer < depth; layer++) {
      for (let cell = nodes, end = nodes + (count << 2), keys = matrix + first * stride; cell < end; cell += 4) {
        const node = at(cell, 0);
        const variable = load<u32>(tree + (node << 3));
        const wrap = variable & 1;
        const right = at(keys, variable >> 1) + wrap > load<u32>(tree + (node << 3), 4) + wrap;
        put(cell, 0, 2 * node + u32(right));
        keys += stride;
      }
    }
    for (let index: u32 = 0; index < count; index++) {
      putReal(predictions, first + index, realAt(predictions, first + index) + realAt(tree, at(nodes, index)));
    }
  }
}

/** Adds a stored tree to the f64 prediction of every row. */
export function applyBoostedTree(tree: usize, predictions: usize): void {
  shuffleLevels(at(tree, 0));
  addSteps(tree, predictions);
}

/**
 * Grows a tree at `tree` on `maxSample` of the `count` rows in `training`, and adds it to the prediction of every row.
 * It reads the f64 `responses` of those rows alone.
 */
export function growBoostedTree(
  tree: usize,
  training: usize,
  count: u32,
  size: u32,
  responses: usize,
  predictions: usize,
  rate: f64,
): void {
  shuffleFront(training, count, size);
  memory.copy(banks, training, size << 2);
  if (rowWeights) resampleByWeight(banks, size, banks + (maxSample << 2));
  let limit: f64 = 0;
  for (let index: u32 = 0; index < size; index++) {
    limit += abs(realAt(responses, at(banks, index)) - realAt(predictions, at(banks, index)));
  }
  limit = max((HUBER * limit) / f64(size), 1e-12);
  // The sum of all scores must fit in 31 bits.
  const scale = min(f64(1 << 14), f64(1 << 30) / f64(size)) / limit;
  for (let index: u32 = 0; index < size; index++) {
    const row = at(banks, index);
    const error = realAt(responses, row) - realAt(predictions, row);
    const clipped = select(limit, select(-limit, error, error < -limit), error > limit);
    store<i32>(scores + (row << 4), i32(nearest(clipped * scale)));
  }
  const bits = nextBits();
  put(tree, 0, bits);
  shuffleLevels(bits);
  growNode(tree, 1, banks, size, bits, rate / scale);
  addSteps(tree, predictions);
}
