// The variables as a randomized tree sees them. Cuts are searched in the matrix, which holds the first byte of every key
// row after row, so that one vector holds sixteen variables of a row. Rows are divided by their whole keys.
import { categoryLevels, keys, MISSING, rows, variables } from '../inputs';
import { allocate, at, put } from '../memory';
import { derive } from '../random';

/** The first byte of a missing key. No other key has it. */
export const GAP: u32 = 255;

export let matrix: usize = 0;
/** A row's used bytes. Lane l has the variable l modulo their count, so a variable with two lanes offers two cuts. */
export let lanes: u32 = 0;
/** The distance between rows. The bytes after the last lane are 0, so they never split. */
export let rowBytes: u32 = 0;

/** A u32 for each variable: the address of its keys in the current tree. */
let columns: usize = 0;
let keysOfLevels: usize = 0;
/** The bits by which the levels are now ordered, or −1. */
let orderedBy: i64 = -1;

/** How many trees in a row share one order of the levels. More spare time, and make the trees more alike. */
export const TREES_AN_ORDER: u32 = 3;

export function keysInTree(variable: u32): usize {
  return at(columns, variable);
}

function fillLanes(variable: u32): void {
  const column = keysInTree(variable);
  for (let lane = variable; lane < lanes; lane += variables) {
    for (let row: u32 = 0, cell = matrix + lane, end = rows, step = rowBytes; row < end; row++, cell += step) {
      const key = at(column, row);
      store<u8>(cell, select(GAP, min(key >> 16, GAP - 1), key === MISSING));
    }
  }
}

/** Without `cuts` there is no matrix, and trees can only be applied. */
export function prepareMatrix(cuts: u32): void {
  orderedBy = -1;
  lanes = variables * cuts;
  rowBytes = (lanes + 15) & ~15;
  matrix = allocate(rows, rowBytes);
  columns = allocate(variables, 4);
  let mostLevels: u32 = 0;
  for (let variable: u32 = 0; variable < variables; variable++) {
    const levels = at(categoryLevels, variable);
    mostLevels = max(mostLevels, levels);
    put(columns, variable, u32(levels > 0 ? allocate(rows, 4) : keys + ((variable * rows) << 2)));
    if (levels === 0) fillLanes(variable);
  }
  keysOfLevels = allocate(mostLevels + 1, 4);
}

/**
 * Returns a level's key in one tree. The order is random, so a category with many levels cannot fit noise better than a
 * number.
 */
export function levelKey(treeBits: u32, variable: u32, level: u32): u32 {
  return derive(derive(treeBits, variable), level) >> 8;
}

/** Gives every category the keys that it has in this tree. */
export function shuffleLevels(treeBits: u32): void {
  if (orderedBy === i64(treeBits)) return;
  orderedBy = treeBits;
  const table = keysOfLevels;
  for (let variable: u32 = 0; variable < variables; variable++) {
    const levels = at(categoryLevels, variable);
    if (levels === 0) continue;
    // Adding one takes a missing level to the table's first place.
    put(table, 0, MISSING);
    for (let level: u32 = 0; level < levels; level++) put(table, level + 1, levelKey(treeBits, variable, level));
    const given = keys + ((variable * rows) << 2);
    const column = keysInTree(variable);
    for (let row: u32 = 0, end = rows; row < end; row++) put(column, row, at(table, at(given, row) + 1));
    fillLanes(variable);
  }
}

/** Copies a list of rows to `target`, filling it from both ends without a branch. Returns how many go left. */
export function partitionRows(list: usize, count: u32, target: usize, variable: u32, threshold: u32, wrap: u32): u32 {
  const column = keysInTree(variable);
  const limit = threshold + wrap;
  let left = target;
  let right = target + (count << 2) - 4;
  for (let from = list, end = list + (count << 2); from < end; from += 4) {
    const row = at(from, 0);
    const step = usize(at(column, row) + wrap <= limit) << 2;
    put(left, 0, row);
    put(right, 0, row);
    left += step;
    right += step - 4;
  }
  return u32(left - target) >> 2;
}
