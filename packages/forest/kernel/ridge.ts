// Weighted ridge regression by conjugate gradients. No matrix of products is formed, so a category costs one
// pass over the rows however many levels it has, and memory stays in proportion to the table.
//
// The coefficients are those of the `numberCount` f64 columns in `numbers`, of which the first is the unpenalized
// intercept, and then one for each level of each category in `keys`.
import { categoryLevels, keys, MISSING, numberCount, numbers, rows, variables } from './inputs';
import { allocate, at, putReal, realAt } from './memory';

const MOST_ITERATIONS: u32 = 200;

let size: u32 = 0;
let diagonal: usize = 0;
let remainder: usize = 0;
let direction: usize = 0;
let product: usize = 0;
let rowValues: usize = 0;

export function prepareRidge(coefficients: u32): void {
  size = coefficients;
  diagonal = allocate(size, 8);
  remainder = allocate(size, 8);
  direction = allocate(size, 8);
  product = allocate(size, 8);
  rowValues = allocate(rows, 8);
}

function dot(a: usize, b: usize, length: u32): f64 {
  let even = f64x2.splat(0);
  let odd = even;
  let index: u32 = 0;
  for (; index + 4 <= length; index += 4) {
    even = f64x2.add(even, f64x2.mul(v128.load(a + (index << 3)), v128.load(b + (index << 3))));
    odd = f64x2.add(odd, f64x2.mul(v128.load(a + (index << 3), 16), v128.load(b + (index << 3), 16)));
  }
  const sums = f64x2.add(even, odd);
  let total = f64x2.extract_lane(sums, 0) + f64x2.extract_lane(sums, 1);
  for (; index < length; index++) total += realAt(a, index) * realAt(b, index);
  return total;
}

function addMultiple(target: usize, source: usize, factor: f64, length: u32): void {
  const factors = f64x2.splat(factor);
  let index: u32 = 0;
  for (; index + 2 <= length; index += 2) {
    const cell = target + (index << 3);
    v128.store(cell, f64x2.add(v128.load(cell), f64x2.mul(factors, v128.load(source + (index << 3)))));
  }
  if (index < length) putReal(target, index, realAt(target, index) + factor * realAt(source, index));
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

function precondition(): f64 {
  for (let index: u32 = 0; index < size; index++) {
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
  sumByLevel(weights, diagonal);
  for (let index: u32 = 0; index < size; index++) {
    putReal(diagonal, index, (index < numberCount ? total : realAt(diagonal, index)) + (index > 0 ? penalty : 0));
  }
  applyRidge(coefficients, rowValues);
  for (let row: u32 = 0; row < rows; row++) putReal(rowValues, row, realAt(responses, row) - realAt(rowValues, row));
  project(weights, coefficients, -penalty, remainder);

  let length = precondition();
  memory.copy(direction, product, size << 3);
  for (let iteration: u32 = 0, idle: u32 = 0; iteration < MOST_ITERATIONS && idle < 3 && length > 1e-200; iteration++) {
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
