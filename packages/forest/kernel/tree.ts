// Grows one honest tree. Its estimating and out-of-bag rows go down with the growing ones, so pruning
// happens on the way, and a risk needs no stored tree.
import { levelPlace, orderLevels } from './categories';
import { fillChain, isChain, planChain, routeChain } from './chain';
import {
  categoryLevels,
  keepTrees,
  keys,
  maxSample,
  nodeSize,
  queries,
  queryRows,
  queryUnits,
  responseBins,
  rows,
  variables,
} from './inputs';
import { makeLeaf, reachedIn, recordLeaf, treeBytes } from './leaves';
import { fillList, fillResponseList, markLeft, partitionLists, rootLists, sortedList } from './lists';
import { allocate, at, put, reserve } from './memory';
import { makeSplit } from './nodes';
import { otherBank, partitionProbes, probeList, variableProbeKeys } from './probes';
import { derive, LEFT, nextBits, RIGHT } from './random';
import { drawnBy, drawSample, estimatingCount, estimatingRows, growingCount } from './sampling';
import { findSplit, splitLeftSize, splitMissingLeft, splitThreshold, splitVariable } from './splits';

/** A u32 for each level: its place in the current tree's order. The categories follow one another. */
export let levelOrders: usize = 0;
/** The random bits of the current tree's root. */
export let rootBits: u32 = 0;

let probeBins: usize = 0;
let reachedHere: usize = 0;

function gather(target: usize, column: usize, list: usize, count: u32): void {
  for (let index: u32 = 0; index < count; index++) put(target, index, at(column, at(list, index)));
}

export function prepareTrees(allLevels: u32): void {
  levelOrders = allocate(allLevels, 4);
  probeBins = allocate(queries + maxSample, 4);
  for (let variable: u32 = 0; variable < variables; variable++) {
    gather(variableProbeKeys(variable), keys + ((variable * rows) << 2), queryRows, queries);
  }
}

function loadVariables(): void {
  let order = levelOrders;
  for (let variable: u32 = 0; variable < variables; variable++) {
    const column = keys + ((variable * rows) << 2);
    const probeKeys = variableProbeKeys(variable);
    const levels = at(categoryLevels, variable);
    gather(probeKeys + (queries << 2), column, estimatingRows, estimatingCount);
    if (levels > 0) {
      orderLevels(column, levels, order);
      gather(probeKeys, column, queryRows, queries);
      for (let probe: u32 = 0; probe < queries + estimatingCount; probe++) {
        put(probeKeys, probe, levelPlace(order, at(probeKeys, probe)));
      }
    }
    fillList(variable, levels > 0 ? order : 0);
    order += levels << 2;
  }
  fillResponseList();
}

function listOutOfBag(tree: u32): u32 {
  const list = probeList;
  const stamps = drawnBy;
  const unitOf = queryUnits;
  let count: u32 = 0;
  for (let query: u32 = 0, end = queries; query < end; query++) {
    put(list, count, query);
    count += u32(at(stamps, at(unitOf, query)) !== tree + 1);
  }
  return count;
}

/** A node has growing rows, at least one estimating row, and out-of-bag rows. Each comes as a range and its size. */
function growNode(
  node: usize,
  size: u32,
  bits: u32,
  estimating: usize,
  estimatingSize: u32,
  outOfBag: usize,
  outOfBagSize: u32,
): usize {
  while (outOfBagSize > 0 || keepTrees) {
    const maySplit = size > nodeSize && estimatingSize > 1;
    if (maySplit && isChain(node, size)) {
      planChain(node, size, bits);
      return routeChain(fillChain(estimating, estimatingSize, probeBins), outOfBag, outOfBagSize, reachedHere);
    }
    if (!maySplit || !findSplit(node, size, bits)) {
      const leaf = makeLeaf(estimating, estimatingSize, probeBins);
      recordLeaf(reachedHere, outOfBag, outOfBagSize, leaf);
      return leaf;
    }

    const variable = splitVariable;
    const threshold = splitThreshold;
    const missingLeft = splitMissingLeft;
    const leftSize = splitLeftSize;
    const estimatingLeft = partitionProbes(estimating, estimatingSize, variable, threshold, missingLeft);
    markLeft(sortedList(node, variable), size, threshold + missingLeft, missingLeft);
    node = partitionLists(node, size, leftSize);

    // A split that leaves one side without estimating rows is replaced by its other side.
    if (estimatingLeft === estimatingSize) {
      size = leftSize;
      bits = derive(bits, LEFT);
    } else if (estimatingLeft === 0) {
      node += leftSize << 3;
      size -= leftSize;
      bits = derive(bits, RIGHT);
    } else {
      const outOfBagLeft = partitionProbes(outOfBag, outOfBagSize, variable, threshold, missingLeft);
      estimating = otherBank(estimating);
      outOfBag = otherBank(outOfBag);
      const left = growNode(node, leftSize, derive(bits, LEFT), estimating, estimatingLeft, outOfBag, outOfBagLeft);
      node += leftSize << 3;
      estimating += estimatingLeft << 2;
      outOfBag += outOfBagLeft << 2;
      const right = growNode(
        node,
        size - leftSize,
        derive(bits, RIGHT),
        estimating,
        estimatingSize - estimatingLeft,
        outOfBag,
        outOfBagSize - outOfBagLeft,
      );
      return keepTrees ? makeSplit(variable, missingLeft, threshold, left, right) : 0;
    }
  }
  return 0;
}

/** Grows a tree and records the leaves of its out-of-bag queries. Returns the root if trees are kept. */
export function growTree(tree: u32): usize {
  drawSample(tree);
  rootBits = nextBits();
  reserve(treeBytes(estimatingCount));
  loadVariables();
  gather(probeBins + (queries << 2), responseBins, estimatingRows, estimatingCount);
  const estimating = probeList + (queries << 2);
  for (let index: u32 = 0; index < estimatingCount; index++) put(estimating, index, queries + index);
  reachedHere = reachedIn(tree);
  return growNode(rootLists, growingCount, rootBits, estimating, estimatingCount, probeList, listOutOfBag(tree));
}
