// Weighted ridge regression by conjugate gradients, so a category costs one pass over the rows however many levels it has.
// Each step is guided by the exact solution on all rows without weights. That is near enough to any fold's that a few steps
// suffice, however closely the columns follow each other.
//
// The coefficients are those of the `numberCount` f64 columns in `numbers`, of which the first is the unpenalized
// intercept, and then one for each level of each category in `keys`.
import { categoryLevels, keys, MISSING, numberCount, numbers, rows, variables } from './inputs';
import { allocate, at, putReal, realAt } from './memory';
import { addMultiple, dot } from './vectors';

const MOST_ITERATIONS: u32 = 200;
/**
 * A guide costs the cube of its size, and a step only the rows. So it has at most `MOST_GUIDED` coefficients, and those
 * of the levels only if its cells number at most `CELLS_A_ROW` times the rows.
 */
const MOST_GUIDED: u32 = 500;
const CELLS_A_ROW: u32 = 30;

let size: u32 = 0;
let diagonal: usize = 0;
let remainder: usize = 0;
let direction: usize = 0;
let product: usize = 0;
let rowValues: usize = 0;
/** How many coefficients the guide has: all, those of the numbers, or none. */
let guided: u32 = 0;
/** Two lower triangles, row after row: the products of the columns, and their Cholesky factor at `factoredPenalty`. */
let products: usize = 0;
let factor: usize = 0;
let factoredPenalty: f64 = -1;

export function prepareRidge(coefficients: u32): void {
  size = coefficients;
  diagonal = allocate(size, 8);
  remainder = allocate(size, 8);
  direction = allocate(size, 8);
  product = allocate(size, 8);
  rowValues = allocate(rows, 8);
  guided = numberCount <= min(rows, MOST_GUIDED) ? numberCount : 0;
  if (size <= min(rows, MOST_GUIDED) && size * size <= CELLS_A_ROW * rows) guided = size;
  products = allocate(guided * guided, 8);
  factor = allocate(guided * guided, 8);
  factoredPenalty = -1;
}

/** Writes every row's prediction. */
export function applyRidge(coefficients: usize, target: usize): void {
  memory.fill(target, 0, rows << 3);
  for (let column: u32 = 0; column < numberCount; column++) {
    addMultiple(target, numbers + ((column * rows) << 3), realAt(coefficients, column), rows);
  }
  let effects = coefficients + (numberCount << 3);
  for (let variable: u32 = 0; variable < variables; variable++) {
    for (let row: u32 = 0, column = keys + ((variable * rows) << 2); row < rows; row++) {
      const level = at(column, row);
      if (level !== MISSING) putReal(target, row, realAt(target, row) + realAt(effects, level));
    }
    effects += at(categoryLevels, variable) << 3;
  }
}

/** Sums the values of each level's rows. */
function sumByLevel(values: usize, target: usize): void {
  let sums = target + (numberCount << 3);
  memory.fill(sums, 0, (size - numberCount) << 3);
  for (let variable: u32 = 0; variable < variables; variable++) {
    for (let row: u32 = 0, column = keys + ((variable * rows) << 2); row < rows; row++) {
      const level = at(column, row);
      if (level !== MISSING) putReal(sums, level, realAt(sums, level) + realAt(values, row));
    }
    sums += at(categoryLevels, variable) << 3;
  }
}

/** Weighs `rowValues`, takes their product with every column, and adds the penalty's share of `coefficients`. */
function project(weights: usize, coefficients: usize, penalty: f64, target: usize): void {
  for (let row: u32 = 0, values = rowValues; row < rows; row++) {
    putReal(values, row, realAt(values, row) * realAt(weights, row));
  }
  for (let column: u32 = 0; column < numberCount; column++) {
    putReal(target, column, dot(numbers + ((column * rows) << 3), rowValues, rows));
  }
  sumByLevel(rowValues, target);
  addMultiple(target + 8, coefficients + 8, penalty, size - 1);
}

function multiplyNumbers(): void {
  // A stretch of every column fits in the cache.
  for (let first: u32 = 0; first < rows; first += 256) {
    const length = min<u32>(256, rows - first);
    for (let one: u32 = 0; one < numberCount; one++) {
      const own = numbers + ((one * rows + first) << 3);
      for (let other: u32 = 0, cell = one * guided; other <= one; other++, cell++) {
        putReal(products, cell, realAt(products, cell) + dot(own, numbers + ((other * rows + first) << 3), length));
      }
    }
  }
}

/** Each level is a column of ones and zeros. */
function multiplyLevels(): void {
  for (let variable: u32 = 0, first = numberCount; variable < variables; first += at(categoryLevels, variable++)) {
    for (let row: u32 = 0; row < rows; row++) {
      const level = at(keys, variable * rows + row);
      if (level === MISSING) continue;
      const own = products + (((first + level) * guided) << 3);
      for (let column: u32 = 0; column < numberCount; column++) {
        putReal(own, column, realAt(own, column) + realAt(numbers, column * rows + row));
      }
      for (let other: u32 = 0, cell = numberCount; other <= variable; cell += at(categoryLevels, other++)) {
        const theirs = at(keys, other * rows + row);
        if (theirs !== MISSING) putReal(own, cell + theirs, realAt(own, cell + theirs) + 1);
      }
    }
  }
}

/** Factors the `share` of the products, plus the penalty. */
function factorProducts(share: f64, penalty: f64): void {
  if (factoredPenalty < 0 && guided > 0) multiplyNumbers();
  if (factoredPenalty < 0 && guided > numberCount) multiplyLevels();
  factoredPenalty = penalty;
  for (let one: u32 = 0; one < guided; one++) {
    const own = factor + ((one * guided) << 3);
    for (let other: u32 = 0; other <= one; other++) {
      const theirs = factor + ((other * guided) << 3);
      const rest = share * realAt(products, one * guided + other) - dot(own, theirs, other);
      if (other < one) putReal(own, other, rest / realAt(theirs, other));
      else putReal(own, one, sqrt(max(rest + (one > 0 ? penalty : 0), 1e-12 * f64(rows))));
    }
  }
}

function precondition(): f64 {
  for (let one: u32 = 0; one < guided; one++) {
    const own = factor + ((one * guided) << 3);
    putReal(product, one, (realAt(remainder, one) - dot(own, product, one)) / realAt(own, one));
  }
  for (let one = guided; one-- > 0; ) {
    const own = factor + ((one * guided) << 3);
    putReal(product, one, realAt(product, one) / realAt(own, one));
    addMultiple(product, own, -realAt(product, one), one);
  }
  for (let index = guided; index < size; index++) {
    putReal(product, index, realAt(remainder, index) / realAt(diagonal, index));
  }
  return dot(remainder, product, size);
}

/**
 * Improves `coefficients` until a step lowers the penalized sum of squares by less than `tolerance`. A row of weight 0
 * has no say. The numbers are taken to have unit variance, which matters only for speed.
 */
export function solveRidge(responses: usize, weights: usize, penalty: f64, tolerance: f64, coefficients: usize): void {
  const total = dot(weights, numbers, rows);
  if (penalty !== factoredPenalty) factorProducts(total / f64(rows), penalty);
  if (guided < size) sumByLevel(weights, diagonal);
  for (let index: u32 = 0; index < size; index++) {
    putReal(diagonal, index, (index < numberCount ? total : realAt(diagonal, index)) + (index > 0 ? penalty : 0));
  }
  applyRidge(coefficients, rowValues);
  for (let row: u32 = 0; row < rows; row++) putReal(rowValues, row, realAt(responses, row) - realAt(rowValues, row));
  project(weights, coefficients, -penalty, remainder);

  let length = precondition();
  memory.copy(direction, product, size << 3);
  // Without a whole guide, one small step does not show that the next is small.
  const patience: u32 = guided === size ? 1 : 3;
  for (let steps: u32 = 0, idle: u32 = 0; steps < MOST_ITERATIONS && idle < patience && length > 1e-200; steps++) {
    applyRidge(direction, rowValues);
    project(weights, direction, penalty, product);
    const step = length / dot(direction, product, size);
    addMultiple(coefficients, direction, step, size);
    addMultiple(remainder, product, -step, size);
    idle = step * length < tolerance ? idle + 1 : 0;
    const next = precondition();
    for (let index: u32 = 0; index < size; index++) {
      putReal(direction, index, realAt(product, index) + (next / length) * realAt(direction, index));
    }
    length = next;
  }
}
