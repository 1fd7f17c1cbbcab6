// Breiman's regression forest, for the backMSE baseline. It has bootstrap samples, splits that lower the
// squared error, and permutation importance. It shares the sorted lists with the honest forest. Missing values go
// right.
import { keys, MISSING, mtry, nodeSize, responseValues, rows, variables } from './inputs';
import { fillList, markLeft, partitionLists, prepareLists, rootLists, sortedList } from './lists';
import { allocate, at, itemAt, keyAt, put, putReal, realAt } from './memory';
import { nextBits } from './random';
import { prepareReciprocals, reciprocals } from './reciprocals';
import { drawBootstrap, growingCount, growingRows, prepareSampling, shuffleFront } from './sampling';
import { prepareSorting } from './sorting';

/** An f64 for each row: the sum and the number of its out-of-bag predictions. */
export let predictionSums: usize = 0;
export let predictionCounts: usize = 0;
/**
 * An f64 for each variable: the rise in each tree's mean squared error when it is permuted, summed over
 * trees.
 */
export let importances: usize = 0;

/** A node is four words: a variable, a threshold and where its two children are; or LEAF, a gap and an f64 mean. */
const LEAF: u32 = 0xffffffff;
let nodes: usize = 0;
let nodeCount: u32 = 0;
let draws: usize = 0;
let itemDraws: usize = 0;
let itemSums: usize = 0;
let deck: usize = 0;
let outOfBag: usize = 0;
let permuted: usize = 0;
let seenBy: usize = 0;

export function prepareRegression(): void {
  prepareSorting(rows);
  prepareReciprocals(rows);
  prepareSampling();
  prepareLists(false);
  predictionSums = allocate(rows, 8);
  predictionCounts = allocate(rows, 8);
  importances = allocate(variables, 8);
  nodes = allocate(2 * rows, 16);
  draws = allocate(rows, 4);
  itemDraws = allocate(rows, 4);
  itemSums = allocate(rows, 8);
  outOfBag = allocate(rows, 4);
  permuted = allocate(rows, 4);
  seenBy = allocate(variables, 4);
  deck = allocate(variables, 4);
  for (let variable: u32 = 0; variable < variables; variable++) put(deck, variable, variable);
}

let bestCriterion: f64 = 0;
let bestVariable: u32 = 0;
let bestSize: u32 = 0;

function scan(node: usize, size: u32, variable: u32, weight: u32, total: f64): void {
  const list = sortedList(node, variable);
  const inverse = reciprocals;
  const sums = itemSums;
  const counts = itemDraws;
  let leftWeight: u32 = 0;
  let left: f64 = 0;
  for (let moved: u32 = 1; moved < size; moved++) {
    const item = itemAt(list, moved - 1);
    leftWeight += at(counts, item);
    left += realAt(sums, item);
    const criterion =
      left * left * realAt(inverse, leftWeight) +
      (total - left) * (total - left) * realAt(inverse, weight - leftWeight);
    if (criterion > bestCriterion && keyAt(list, moved - 1) !== keyAt(list, moved)) {
      bestCriterion = criterion;
      bestVariable = variable;
      bestSize = moved;
    }
  }
}

/** The larger child is grown in the loop, which keeps the recursion shallow. */
function grow(node: usize, size: u32, record: usize): void {
  for (;;) {
    let weight: u32 = 0;
    let total: f64 = 0;
    for (let index: u32 = 0; index < size; index++) {
      weight += at(itemDraws, itemAt(node, index));
      total += realAt(itemSums, itemAt(node, index));
    }
    bestCriterion = ((total * total) / f64(weight)) * (1 + 1e-12);
    bestSize = 0;
    if (weight > nodeSize) {
      shuffleFront(deck, variables, mtry);
      for (let index: u32 = 0; index < mtry; index++) scan(node, size, at(deck, index), weight, total);
    }
    if (bestSize === 0) {
      put(record, 0, LEAF);
      putReal(record, 1, total / f64(weight));
      return;
    }

    const leftSize = bestSize;
    const list = sortedList(node, bestVariable);
    const low = keyAt(list, leftSize - 1);
    const threshold = keyAt(list, leftSize) === MISSING ? MISSING - 1 : (low + keyAt(list, leftSize)) >> 1;
    const children = nodes + (nodeCount << 4);
    nodeCount += 2;
    put(record, 0, bestVariable);
    put(record, 1, threshold);
    put(record, 2, u32(children));
    markLeft(list, size, threshold, 0);
    node = partitionLists(node, size, leftSize);
    if (leftSize < size - leftSize) {
      grow(node, leftSize, children);
      node += leftSize << 3;
      size -= leftSize;
      record = children + 16;
    } else {
      grow(node + (leftSize << 3), size - leftSize, children + 16);
      size = leftSize;
      record = children;
    }
  }
}

function childAddress(record: usize, row: u32): usize {
  return at(record, 2) + (u32(at(keys, at(record, 0) * rows + row) > at(record, 1)) << 4);
}

/** Predicts `row`, with the value of `swapped` taken from `donor`. */
function predictFrom(record: usize, row: u32, swapped: u32, donor: u32): f64 {
  while (at(record, 0) !== LEAF) record = childAddress(record, select(donor, row, at(record, 0) === swapped));
  return realAt(record, 1);
}

/** Only a variable on a row's path can change its prediction, and only from its first split on. */
function scoreOutOfBag(count: u32): void {
  memory.copy(permuted, outOfBag, count << 2);
  shuffleFront(permuted, count, count);
  memory.fill(seenBy, 0, variables << 2);
  const stride = nextBits() % count;
  for (let index: u32 = 0; index < count; index++) {
    const row = at(outOfBag, index);
    const y = realAt(responseValues, row);
    const prediction = predictFrom(nodes, row, LEAF, row);
    putReal(predictionSums, row, realAt(predictionSums, row) + prediction);
    putReal(predictionCounts, row, realAt(predictionCounts, row) + 1);
    for (let record = nodes; at(record, 0) !== LEAF; record = childAddress(record, row)) {
      const variable = at(record, 0);
      if (at(seenBy, variable) === index + 1) continue;
      put(seenBy, variable, index + 1);
      const error = y - predictFrom(record, row, variable, at(permuted, (index + variable * stride) % count));
      putReal(
        importances,
        variable,
        realAt(importances, variable) + (error * error - (y - prediction) * (y - prediction)) / f64(count),
      );
    }
  }
}

export function growRegressionTree(): void {
  drawBootstrap(draws);
  for (let item: u32 = 0; item < growingCount; item++) {
    const row = at(growingRows, item);
    put(itemDraws, item, at(draws, row));
    putReal(itemSums, item, f64(at(draws, row)) * realAt(responseValues, row));
  }
  for (let variable: u32 = 0; variable < variables; variable++) fillList(variable, 0);
  nodeCount = 1;
  grow(rootLists, growingCount, nodes);

  let count: u32 = 0;
  for (let row: u32 = 0; row < rows; row++) if (at(draws, row) === 0) put(outOfBag, count++, row);
  if (count > 0) scoreOutOfBag(count);
}
