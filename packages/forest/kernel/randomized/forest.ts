// This module grows one randomized tree of a forest. Every drawn row both shapes the tree and fills its leaves, and the
// queries that the tree did not draw go down with them.
import {
  categoryLevels,
  keepTrees,
  leavesAreHistograms,
  maxSample,
  nodeSize,
  queries,
  queryRows,
  queryUnits,
  responseBins,
  rows,
  variables,
} from '../inputs';
import { makeLeaf, reachedIn } from '../leaves';
import { allocate, at, put, reserve } from '../memory';
import { makeSplit } from '../nodes';
import { derive, LEFT, nextBits, RIGHT } from '../random';
import { drawnBy, drawWholeSample, growingCount, growingRows } from '../sampling';
import { cutMissingLeft, cutThreshold, cutVariable, findCut, sumScores } from './cuts';
import { addHistogram, prepareHistograms } from './histograms';
import { levelKey, partitionRows, prepareMatrix, shuffleLevels } from './matrix';

/** This holds a u32 for each level: its key in the current tree. The categories follow one another. */
export let levelKeys: usize = 0;
export let treeBits: u32 = 0;

/** Lists of rows lie in one of two banks, and are partitioned into the other. */
let banks: usize = 0;
let bankBytes: u32 = 0;
let queryOfRow: usize = 0;
let reachedHere: usize = 0;

export function prepareRandomizedTrees(allLevels: u32): void {
  prepareMatrix();
  bankBytes = (maxSample + queries + 1) << 2;
  banks = allocate(2, bankBytes);
  levelKeys = allocate(allLevels, 4);
  queryOfRow = allocate(rows, 4);
  for (let query: u32 = 0; query < queries; query++) put(queryOfRow, at(queryRows, query), query);
  if (leavesAreHistograms) prepareHistograms();
}

function otherBank(list: usize): usize {
  return list < banks + bankBytes ? list + bankBytes : list - bankBytes;
}

function finishLeaf(drawn: usize, size: u32, outOfBag: usize, count: u32): usize {
  if (leavesAreHistograms) {
    addHistogram(drawn, size, outOfBag, count, queryOfRow);
    return 0;
  }
  const leaf = makeLeaf(drawn, size, responseBins);
  for (let index: u32 = 0; index < count; index++) put(reachedHere, at(queryOfRow, at(outOfBag, index)), u32(leaf));
  return leaf;
}

function growNode(drawn: usize, size: u32, outOfBag: usize, count: u32, bits: u32, totals: v128): usize {
  if (count === 0 && !keepTrees) return 0;
  if (size <= nodeSize || !findCut(drawn, size, bits, totals)) return finishLeaf(drawn, size, outOfBag, count);

  const variable = cutVariable;
  const threshold = cutThreshold;
  const missingLeft = cutMissingLeft;
  const leftDrawn = otherBank(drawn);
  const leftOutOfBag = otherBank(outOfBag);
  const leftSize = partitionRows(drawn, size, leftDrawn, variable, threshold, missingLeft);
  const leftCount = partitionRows(outOfBag, count, leftOutOfBag, variable, threshold, missingLeft);
  const rightDrawn = leftDrawn + (leftSize << 2);
  const leftTotals =
    leftSize < size - leftSize
      ? sumScores(leftDrawn, leftSize)
      : i32x4.sub(totals, sumScores(rightDrawn, size - leftSize));
  const left = growNode(leftDrawn, leftSize, leftOutOfBag, leftCount, derive(bits, LEFT), leftTotals);
  const right = growNode(
    rightDrawn,
    size - leftSize,
    leftOutOfBag + (leftCount << 2),
    count - leftCount,
    derive(bits, RIGHT),
    i32x4.sub(totals, leftTotals),
  );
  return keepTrees ? makeSplit(variable, missingLeft, threshold, left, right) : 0;
}

function listOutOfBag(tree: u32, list: usize): u32 {
  const stamps = drawnBy;
  const unitOf = queryUnits;
  const rowOf = queryRows;
  let count: u32 = 0;
  for (let query: u32 = 0, end = queries; query < end; query++) {
    put(list, count, at(rowOf, query));
    count += u32(at(stamps, at(unitOf, query)) !== tree + 1);
  }
  return count;
}

function listLevelKeys(): void {
  let cell = levelKeys;
  for (let variable: u32 = 0; variable < variables; variable++) {
    for (let level: u32 = 0; level < at(categoryLevels, variable); level++, cell += 4) {
      put(cell, 0, levelKey(treeBits, variable, level));
    }
  }
}

/** Returns the root if trees are kept. */
export function growRandomizedTree(tree: u32): usize {
  drawWholeSample(tree);
  treeBits = nextBits();
  shuffleLevels(treeBits);
  if (keepTrees) listLevelKeys();
  if (!leavesAreHistograms) reachedHere = reachedIn(tree);
  reserve(u64(growingCount) * 28);
  memory.copy(banks, growingRows, growingCount << 2);
  const outOfBag = banks + (growingCount << 2);
  const count = listOutOfBag(tree, outOfBag);
  return growNode(banks, growingCount, outOfBag, count, treeBits, sumScores(banks, growingCount));
}
