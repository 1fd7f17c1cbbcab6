// A network with two hidden layers that forecasts the centre, trained on Huber's loss.
//
// A row's inputs are the f32 terms of its numbers, and then a learned vector for its level of each category. The f32
// weights lie in this order: the first layer's matrix and biases; the second's; those of the output, with its bias first
// among eight; and each category's vectors, starting with that of a gap.
import { categoryLevels, keys, rows, rowWeights, variables } from '../inputs';
import { allocate, at, putReal, realAt } from '../memory';
import { shuffleFront } from '../sampling';
import { activate, deactivate, multiply, stepAdam, transpose } from './layers';

/** The rows of one step. More cost less time each, and fewer learn more from each. */
const BATCH: u32 = 128;
/** The length of a level's vector. */
const VECTOR: u32 = 8;
/** Errors count in full up to this many times their mean size in the batch. */
const HUBER: f32 = 3;

let terms: usize = 0;
let termCount: u32 = 0;
let inputCount: u32 = 0;
let hidden: u32 = 0;
let weights: usize = 0;
let weightBytes: usize = 0;
// Where each part of the weights starts, in bytes.
let firstBiases: usize = 0;
let secondMatrix: usize = 0;
let secondBiases: usize = 0;
let outputRow: usize = 0;
let outputBias: usize = 0;
let vectors: usize = 0;

let gradients: usize = 0;
let transposed: usize = 0;
// These have a row for each row of the batch.
let batch: usize = 0;
let inputs: usize = 0;
let firsts: usize = 0;
let seconds: usize = 0;
let firstSlopes: usize = 0;
let secondSlopes: usize = 0;
let outputs: usize = 0;

/** `given` has `count` weights, and for training their two running means after them. `width` terms describe a row. */
export function prepareNetwork(given: usize, count: u32, rowTerms: usize, width: u32, units: u32): void {
  weights = given;
  weightBytes = count << 2;
  terms = rowTerms;
  termCount = width;
  inputCount = width + VECTOR * variables;
  hidden = units;
  firstBiases = (inputCount * hidden) << 2;
  secondMatrix = firstBiases + (hidden << 2);
  secondBiases = secondMatrix + ((hidden * hidden) << 2);
  outputRow = secondBiases + (hidden << 2);
  outputBias = outputRow + (hidden << 2);
  vectors = outputBias + 32;
  gradients = allocate(count, 4);
  transposed = allocate(max(hidden, inputCount) * hidden, 4);
  batch = allocate(BATCH, 4);
  inputs = allocate(BATCH * inputCount, 4);
  firsts = allocate(BATCH * hidden, 4);
  seconds = allocate(BATCH * hidden, 4);
  firstSlopes = allocate(BATCH * hidden, 4);
  secondSlopes = allocate(BATCH * hidden, 4);
  outputs = allocate(BATCH, 4);
}

/** Returns where among the weights a row's vector of a category lies. That category's vectors begin at `start`. */
function vectorAt(start: usize, variable: u32, row: u32): usize {
  return start + (at(keys + ((variable * rows) << 2), row) + 1) * (VECTOR << 2);
}

function nextCategory(start: usize, variable: u32): usize {
  return start + (at(categoryLevels, variable) + 1) * (VECTOR << 2);
}

function gatherInputs(): void {
  for (let index: u32 = 0, cell = inputs; index < BATCH; index++) {
    const row = at(batch, index);
    for (let from = terms + ((row * termCount) << 2), end = from + (termCount << 2); from < end; from += 16, cell += 16)
      v128.store(cell, v128.load(from));
    for (let variable: u32 = 0, start = vectors; variable < variables; variable++, cell += 32) {
      const vector = weights + vectorAt(start, variable, row);
      v128.store(cell, v128.load(vector));
      v128.store(cell, v128.load(vector, 16), 16);
      start = nextCategory(start, variable);
    }
  }
}

function goForward(): void {
  gatherInputs();
  multiply(firsts, inputs, inputCount << 2, 4, weights, BATCH, inputCount, hidden);
  activate(firsts, firstSlopes, weights + firstBiases, BATCH, hidden);
  multiply(seconds, firsts, hidden << 2, 4, weights + secondMatrix, BATCH, hidden, hidden);
  activate(seconds, secondSlopes, weights + secondBiases, BATCH, hidden);
  for (let index: u32 = 0, cell = seconds; index < BATCH; index++) {
    let sums = f32x4.splat(0);
    for (let unit: usize = 0; unit < hidden << 2; unit += 16, cell += 16)
      sums = f32x4.add(sums, f32x4.mul(v128.load(cell), v128.load(weights + outputRow + unit)));
    const halves = f32x4.add(sums, f32x4.shuffle(sums, sums, 2, 3, 0, 1));
    const sum = f32x4.extract_lane(halves, 0) + f32x4.extract_lane(halves, 1);
    store<f32>(outputs + (index << 2), sum + load<f32>(weights + outputBias));
  }
}

/** Finds the gradients of the output's weights, and leaves in `seconds` those of the second layer's values. */
function startBackward(responses: usize): void {
  let limit: f32 = 0;
  for (let index: u32 = 0; index < BATCH; index++) {
    const error = load<f32>(outputs + (index << 2)) - f32(realAt(responses, at(batch, index)));
    store<f32>(outputs + (index << 2), error);
    limit += abs(error);
  }
  limit *= HUBER / f32(BATCH);
  for (let index: u32 = 0, cell = seconds; index < BATCH; index++) {
    const weight = rowWeights ? f32(realAt(rowWeights, at(batch, index))) : f32(1);
    const error = (weight * max(-limit, min(limit, load<f32>(outputs + (index << 2))))) / f32(BATCH);
    store<f32>(gradients + outputBias, load<f32>(gradients + outputBias) + error);
    const errors = f32x4.splat(error);
    for (let unit = outputRow; unit < outputBias; unit += 16, cell += 16) {
      v128.store(gradients + unit, f32x4.add(v128.load(gradients + unit), f32x4.mul(errors, v128.load(cell))));
      v128.store(cell, f32x4.mul(errors, v128.load(weights + unit)));
    }
  }
}

/** Only the vectors of the batch's levels move, so a step costs the same however many levels there are. */
function stepVectors(rate: f32, decay: f32): void {
  const width = VECTOR * variables;
  transpose(transposed, weights + ((termCount * hidden) << 2), width, hidden);
  multiply(inputs, firsts, hidden << 2, 4, transposed, BATCH, hidden, width);
  for (let variable: u32 = 0, start = vectors; variable < variables; variable++) {
    for (let index: u32 = 0; index < BATCH; index++) {
      const own = gradients + vectorAt(start, variable, at(batch, index));
      const cell = inputs + ((index * width + variable * VECTOR) << 2);
      v128.store(own, f32x4.add(v128.load(own), v128.load(cell)));
      v128.store(own, f32x4.add(v128.load(own, 16), v128.load(cell, 16)), 16);
    }
    for (let index: u32 = 0; index < BATCH; index++) {
      const vector = vectorAt(start, variable, at(batch, index));
      if (v128.any_true(v128.load(gradients + vector)))
        stepAdam(weights + vector, gradients + vector, weightBytes, VECTOR, rate, decay);
    }
    start = nextCategory(start, variable);
  }
}

function goBackward(responses: usize, rate: f32, decay: f32): void {
  startBackward(responses);
  deactivate(seconds, secondSlopes, gradients + secondBiases, BATCH, hidden);
  multiply(gradients + secondMatrix, firsts, 4, hidden << 2, seconds, hidden, BATCH, hidden);
  transpose(transposed, weights + secondMatrix, hidden, hidden);
  multiply(firsts, seconds, hidden << 2, 4, transposed, BATCH, hidden, hidden);
  deactivate(firsts, firstSlopes, gradients + firstBiases, BATCH, hidden);
  multiply(gradients, inputs, 4, inputCount << 2, firsts, inputCount, BATCH, hidden);
  if (variables > 0) stepVectors(rate, decay);
  stepAdam(weights, gradients, weightBytes, u32(vectors >> 2), rate, decay);
}

/**
 * Goes once through the `count` rows of `training` in a new order, while the rate runs evenly from `firstRate` to
 * `lastRate`. It reads the f64 `responses` of those rows alone.
 */
export function trainNetwork(
  training: usize,
  count: u32,
  responses: usize,
  firstRate: f64,
  lastRate: f64,
  decay: f64,
): void {
  shuffleFront(training, count, count);
  for (let first: u32 = 0; first < count; first += BATCH) {
    for (let index: u32 = 0; index < BATCH; index++)
      store<u32>(batch + (index << 2), at(training, (first + index) % count));
    goForward();
    goBackward(responses, f32(firstRate + ((lastRate - firstRate) * f64(first)) / f64(count)), f32(decay));
  }
}

/** Writes every row's f64 prediction. */
export function applyNetwork(predictions: usize): void {
  for (let first: u32 = 0; first < rows; first += BATCH) {
    const count = min(BATCH, rows - first);
    for (let index: u32 = 0; index < BATCH; index++) store<u32>(batch + (index << 2), first + min(index, count - 1));
    goForward();
    for (let index: u32 = 0; index < count; index++)
      putReal(predictions, first + index, f64(load<f32>(outputs + (index << 2))));
  }
}
