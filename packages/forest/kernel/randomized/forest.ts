// Grows one randomized tree of a forest. Every drawn row both shapes the tree and fills its leaves, and the
// queries that the tree did not draw go down with them.
import {
  categoryLevels,
  cutsPerVariable,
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
import { makeQuickLeaf, reachedIn } from '../leaves';
import { allocate, at, put, reserve } from '../memory';
import { derive, LEFT, nextBits, RIGHT } from '../random';
import { drawnBy, drawWholeSample, growingCount, growingRows } from '../sampling';
import { cutMissingLeft, cutThreshold, cutVariable, findCut, sumScores } from './cuts';
import { addHistogram, prepareHistograms } from './histograms';
import { levelKey, partitionRows, prepareMatrix, shuffleLevels, TREES_AN_ORDER } from './matrix';

/** The current tree as `../../src/trees.ts` stores it, if trees are kept. */
export let treeWords: usize = 0;
let wordCount: u32 = 0;
let levelBits: u32 = 0;

/** Lists of rows lie in one of two banks, and are partitioned into the other. */
let banks: usize = 0;
let bankBytes: u32 = 0;
let queryOfRow: usize = 0;
let reachedHere: usize = 0;

export function prepareRandomizedTrees(allLevels: u32): void {
  prepareMatrix(cutsPerVariable);
  bankBytes = (maxSample + queries + 1) << 2;
  banks = allocate(2, bankBytes);
  treeWords = allocate(keepTrees ? allLevels + 4 * maxSample : 0, 4);
  queryOfRow = allocate(rows, 4);
  for (let query: u32 = 0; query < queries; query++) put(queryOfRow, at(queryRows, query), query);
  if (leavesAreHistograms) prepareHistograms();
}

function otherBank(list: usize): usize {
  return list < banks + bankBytes ? list + bankBytes : list - bankBytes;
}

function write(word: u32): void {
  put(treeWords, wordCount++, word);
}

function finishLeaf(drawn: usize, size: u32, outOfBag: usize, count: u32): void {
  if (leavesAreHistograms) {
    addHistogram(drawn, size, outOfBag, count, queryOfRow);
    return;
  }
  if (keepTrees) {
    write(size << 1);
    for (let index: u32 = 0; index < size; index++) write(at(responseBins, at(drawn, index)));
  }
  if (count === 0) return;
  const leaf = makeQuickLeaf(drawn, size, responseBins);
  for (let index: u32 = 0; index < count; index++) put(reachedHere, at(queryOfRow, at(outOfBag, index)), u32(leaf));
}

function growNode(drawn: usize, size: u32, outOfBag: usize, count: u32, bits: u32, totals: v128): void {
  if (count === 0 && !keepTrees) return;
  if (size <= nodeSize || !findCut(drawn, size, bits, totals)) {
    finishLeaf(drawn, size, outOfBag, count);
    return;
  }

  const variable = cutVariable;
  const threshold = cutThreshold;
  const missingLeft = cutMissingLeft;
  if (keepTrees) {
    write((variable << 2) | (missingLeft << 1) | 1);
    write(threshold);
  }
  const leftDrawn = otherBank(drawn);
  const leftOutOfBag = otherBank(outOfBag);
  const leftSize = partitionRows(drawn, size, leftDrawn, variable, threshold, missingLeft);
  const leftCount = partitionRows(outOfBag, count, leftOutOfBag, variable, threshold, missingLeft);
  const rightDrawn = leftDrawn + (leftSize << 2);
  const leftTotals =
    leftSize < size - leftSize
      ? sumScores(leftDrawn, leftSize)
      : i32x4.sub(totals, sumScores(rightDrawn, size - leftSize));
  growNode(leftDrawn, leftSize, leftOutOfBag, leftCount, derive(bits, LEFT), leftTotals);
  growNode(
    rightDrawn,
    size - leftSize,
    leftOutOfBag + (leftCount << 2),
    count - leftCount,
    derive(bits, RIGHT),
    i32x4.sub(totals, leftTotals),
  );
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

/** Returns how many of `treeWords` the tree takes. */
export function growRandomizedTree(tree: u32): u32 {
  drawWholeSample(tree);
  const treeBits = nextBits();
  if (tree % TREES_AN_ORDER === 0) levelBits = treeBits;
  shuffleLevels(levelBits);
  wordCount = 0;
  for (let variable: u32 = 0; keepTrees && variable < variables; variable++) {
    for (let level: u32 = 0; level < at(categoryLevels, variable); level++) write(levelKey(levelBits, variable, level));
  }
  if (!leavesAreHistograms) reachedHere = reachedIn(tree);
  reserve(u64(growingCount) * 28);
  memory.copy(banks, growingRows, growingCount << 2);
  const outOfBag = banks + (growingCount << 2);
  const count = listOutOfBag(tree, outOfBag);
  growNode(banks, growingCount, outOfBag, count, treeBits, sumScores(banks, growingCount));
  return wordCount;
}
