// The short cut for small nodes, where most splits are.
//
// When every row of a node is a class of its own, all splits have the same criterion. If no values are tied or
// missing either, the first split of a random variable wins, and the same holds for what remains. The subtree is
// then a chain whose links each peel off one row, and it can be written down without any search or partition.
import { keepTrees, MISSING, maxSample, mtry, nodeSize, splitLevelCount, variables } from './inputs';
import { cutoffPosition } from './labels';
import { plainLeaf } from './leaves';
import { sortedList } from './lists';
import { allocate, at, itemAt, keyAt, put } from './memory';
import { makeSplit } from './nodes';
import { variableProbeKeys } from './probes';
import { below, derive, RIGHT } from './random';

/** Up to this size a side may be a single row. */
const LONGEST: u32 = 20;

let largestChain: u32 = 0;
let isPeeled: usize = 0;
let firstLinks: usize = 0;
let links: u32 = 0;
const linkVariables = memory.data(LONGEST * 4);
const linkColumns = memory.data(LONGEST * 4);
const linkThresholds = memory.data(LONGEST * 4);
const leafSizes = memory.data(LONGEST * 4, 16);
const leafOfLink = memory.data(LONGEST * 4);

function separatesAllRows(size: u32): bool {
  let cutoffs: u32 = 1 << (size - 1);
  for (let level: u32 = 0; level < splitLevelCount; level++) cutoffs |= 1 << cutoffPosition(size, level);
  return popcnt(cutoffs) === size;
}

export function prepareChains(): void {
  isPeeled = allocate(maxSample, 1);
  firstLinks = allocate(maxSample, 4);
  largestChain = 0;
  while (mtry === variables && largestChain < LONGEST && separatesAllRows(largestChain + 1)) largestChain++;
}

export function isChain(node: usize, size: u32): bool {
  if (size > largestChain) return false;
  let ties: u32 = 0;
  for (let variable: u32 = 0; variable <= variables; variable++) {
    const list = sortedList(node, variable);
    for (let index: u32 = 1; index < size; index++) ties |= u32(keyAt(list, index - 1) === keyAt(list, index));
    ties |= u32(keyAt(list, size - 1) === MISSING);
  }
  return ties === 0;
}

export function planChain(node: usize, size: u32, nodeBits: u32): void {
  links = size - nodeSize;
  for (let link: u32 = 0; link < links; link++) {
    const variable = below(nodeBits, variables);
    let entry = sortedList(node, variable);
    while (load<u8>(isPeeled + itemAt(entry, 0))) entry += 8;
    store<u8>(isPeeled + itemAt(entry, 0), 1);
    put(linkVariables, link, variable);
    put(linkColumns, link, u32(variableProbeKeys(variable)));
    put(linkThresholds, link, keyAt(entry, 0));
    nodeBits = derive(nodeBits, RIGHT);
  }
  for (let index: u32 = 0; index < size; index++) store<u8>(isPeeled + itemAt(node, index), 0);
}

/** Returns a bit for each link that would send the probe left, and one for the chain's end. */
function findExits(probe: u32, count: u32): u32 {
  let exits: u32 = 1;
  for (let link = count; link > 0; ) {
    link--;
    exits = (exits << 1) + u32(at(at(linkColumns, link), probe) <= at(linkThresholds, link));
  }
  return exits;
}

/** Makes the chain's leaves. Returns a bit for each link that has one; the others are pruned. */
export function fillChain(estimating: usize, count: u32, binOf: usize): u32 {
  for (let link: u32 = 0; link < LONGEST; link += 4) v128.store(leafSizes + (link << 2), i32x4.splat(0));
  let occupied: u32 = 0;
  for (let index: u32 = 0; index < count; index++) {
    const link = ctz(findExits(at(estimating, index), links));
    put(firstLinks, index, link);
    put(leafSizes, link, at(leafSizes, link) + 1);
    occupied |= 1 << link;
  }
  for (let rest = occupied; rest !== 0; rest &= rest - 1) {
    put(leafOfLink, ctz(rest), u32(plainLeaf(at(leafSizes, ctz(rest)))));
  }
  for (let index: u32 = 0; index < count; index++) {
    const link = at(firstLinks, index);
    const place = at(leafSizes, link);
    put(leafSizes, link, place - 1);
    put(at(leafOfLink, link), place, at(binOf, at(estimating, index)));
  }
  return occupied;
}

/** Sends queries down the pruned chain, whose last leaf takes whatever gets that far. Returns its node. */
export function routeChain(occupied: u32, list: usize, count: u32, reachedHere: usize): usize {
  const last = 31 - clz(occupied);
  for (let index: u32 = 0; index < count; index++) {
    const query = at(list, index);
    put(reachedHere, query, at(leafOfLink, ctz(findExits(query, last) & occupied)));
  }
  let node = usize(at(leafOfLink, last));
  for (let link = last; keepTrees && link > 0; ) {
    link--;
    if (occupied & (1 << link)) {
      node = makeSplit(at(linkVariables, link), 0, at(linkThresholds, link), at(leafOfLink, link), node);
    }
  }
  return node;
}
