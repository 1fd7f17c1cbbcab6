// Builds stored trees, whose words `../src/trees.ts` describes. Nothing in them is trusted.
import { bins, maxSample, variables } from './inputs';
import { makeLeaf, makeQuickLeaf } from './leaves';
import { at, reserve } from './memory';
import { makeSplit } from './nodes';

/** No tree that was grown is this deep, and the stack holds far more. */
const DEEPEST: u32 = 4000;

/** The address of the word that follows the last tree that was built. */
export let nextWord: usize = 0;
/** 0, or what is wrong: 1 for a split's variable, 2 for a leaf's size, 3 for a bin, and 4 for the words' length. */
export let fault: u32 = 0;

let end: usize = 0;
let identity: usize = 0;
let isExact: bool = false;

function fail(reason: u32): usize {
  fault = reason;
  return 0;
}

function loadNode(depth: u32): usize {
  if (fault) return 0;
  if (nextWord + 8 > end || depth > DEEPEST) return fail(4);
  const head = at(nextWord, 0);
  if (head & 1) {
    if (head >> 2 >= variables) return fail(1);
    const threshold = at(nextWord, 1);
    nextWord += 8;
    const left = loadNode(depth + 1);
    const right = loadNode(depth + 1);
    reserve(16);
    return makeSplit(head >> 2, (head >> 1) & 1, threshold, left, right);
  }
  const size = head >> 1;
  const list = nextWord + 4;
  if (size === 0 || size > maxSample || size > u32(end - list) >> 2) return fail(2);
  for (let index: u32 = 0; index < size; index++) if (at(list, index) >= bins) return fail(3);
  nextWord = list + (size << 2);
  reserve(u64(size) * 16 + 2048);
  return isExact ? makeLeaf(list, size, identity) : makeQuickLeaf(list, size, identity);
}

/** Returns the root of the tree whose nodes start at `first`. `sequence` holds the u32 0, 1, 2 and so on, one for each bin. */
export function loadTree(first: usize, wordsEnd: usize, sequence: usize, exact: bool): usize {
  nextWord = first;
  end = wordsEnd;
  identity = sequence;
  isExact = exact;
  fault = 0;
  return loadNode(0);
}
