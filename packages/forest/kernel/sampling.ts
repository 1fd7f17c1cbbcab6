// Draws a tree's growing and estimating rows, in time that follows the sample and not the table.
import { blockRows, blockStarts, drawnUnits, maxSample, rows, rowWeights, units } from './inputs';
import { allocate, at, put, realAt } from './memory';
import { below, nextBits } from './random';

/** The current tree's rows. Each list is in rising order. */
export let growingRows: usize = 0;
export let growingCount: u32 = 0;
export let estimatingRows: usize = 0;
export let estimatingCount: u32 = 0;
/** For each unit, one more than the last tree that drew it. */
export let drawnBy: usize = 0;

let deck: usize = 0;
let spare: usize = 0;
let growingSet: usize = 0;
let estimatingSet: usize = 0;

export function prepareSampling(): void {
  growingRows = allocate(maxSample, 4);
  estimatingRows = allocate(maxSample, 4);
  drawnBy = allocate(units, 4);
  growingSet = allocate((rows + 63) >> 6, 8);
  estimatingSet = allocate((rows + 63) >> 6, 8);
  if (rowWeights) spare = allocate(maxSample, 4);
  deck = allocate(units, 4);
  for (let unit: u32 = 0; unit < units; unit++) put(deck, unit, unit);
}

/** Moves `count` random items of the array to its front. */
export function shuffleFront(array: usize, length: u32, count: u32): void {
  for (let index: u32 = 0; index < count; index++) {
    const other = index + below(nextBits(), length - index);
    const item = at(array, other);
    put(array, other, at(array, index));
    put(array, index, item);
  }
}

/**
 * Replaces the listed rows by as many that are drawn from them in proportion to their weights, at even steps. Over many
 * trees, each row then counts by its weight.
 */
export function resampleByWeight(list: usize, count: u32, scratch: usize): void {
  memory.copy(scratch, list, count << 2);
  let total: f64 = 0;
  for (let index: u32 = 0; index < count; index++) total += realAt(rowWeights, at(scratch, index));
  const start = f64(nextBits()) / 4294967296;
  let reached = realAt(rowWeights, at(scratch, 0));
  for (let index: u32 = 0, source: u32 = 0; index < count; index++) {
    const wanted = ((f64(index) + start) * total) / f64(count);
    while (reached <= wanted && source + 1 < count) reached += realAt(rowWeights, at(scratch, ++source));
    put(list, index, at(scratch, source));
  }
}

function addRows(set: usize, list: usize, count: u32): void {
  for (let index: u32 = 0; index < count; index++) {
    const row = at(list, index);
    store<u8>(set + (row >> 3), u32(load<u8>(set + (row >> 3))) | (u32(1) << (row & 7)));
  }
}

/** Lists a bit set's rows in rising order and empties it. */
function drain(set: usize, list: usize): u32 {
  let count: u32 = 0;
  for (let first: u32 = 0; first < rows; first += 64) {
    for (let word = load<u64>(set + (first >> 3)); word !== 0; word &= word - 1) {
      put(list, count++, first + u32(ctz(word)));
    }
    store<u64>(set + (first >> 3), 0);
  }
  return count;
}

function blockSize(block: u32): u32 {
  return at(blockStarts, block + 1) - at(blockStarts, block);
}

/** Takes the drawn blocks' rows. Above the cap each block gives one row, and its share of what the cap leaves. */
function addBlocks(growingUnits: u32): void {
  let total: u32 = 0;
  for (let index: u32 = 0; index < drawnUnits; index++) total += blockSize(at(deck, index));
  for (let index: u32 = 0; index < drawnUnits; index++) {
    const block = at(deck, index);
    const ownRows = blockRows + (at(blockStarts, block) << 2);
    let count = blockSize(block);
    if (total > maxSample) {
      count = 1 + u32((u64(count - 1) * (maxSample - drawnUnits)) / (total - drawnUnits));
      shuffleFront(ownRows, blockSize(block), count);
    }
    addRows(index < growingUnits ? growingSet : estimatingSet, ownRows, count);
  }
}

function drawUnits(tree: u32): void {
  shuffleFront(deck, units, drawnUnits);
  for (let index: u32 = 0; index < drawnUnits; index++) put(drawnBy, at(deck, index), tree + 1);
}

/** Draws a sample whose rows all grow the tree. They come in no order. */
export function drawWholeSample(tree: u32): void {
  drawUnits(tree);
  if (blockStarts) {
    addBlocks(drawnUnits);
    growingCount = drain(growingSet, growingRows);
  } else {
    memory.copy(growingRows, deck, drawnUnits << 2);
    growingCount = drawnUnits;
  }
  if (rowWeights) resampleByWeight(growingRows, growingCount, spare);
}

export function drawSample(tree: u32): void {
  const growingUnits = (drawnUnits + 1) >> 1;
  drawUnits(tree);
  if (blockStarts) {
    addBlocks(growingUnits);
  } else {
    addRows(growingSet, deck, growingUnits);
    addRows(estimatingSet, deck + (growingUnits << 2), drawnUnits - growingUnits);
  }
  growingCount = drain(growingSet, growingRows);
  estimatingCount = drain(estimatingSet, estimatingRows);
  if (rowWeights) resampleByWeight(estimatingRows, estimatingCount, spare);
}

/** Draws as many rows as there are, with replacement. `draws` gets each row's count; the distinct rows grow the tree. */
export function drawBootstrap(draws: usize): void {
  memory.fill(draws, 0, rows << 2);
  for (let draw: u32 = 0; draw < rows; draw++) {
    const row = below(nextBits(), rows);
    put(draws, row, at(draws, row) + 1);
  }
  growingCount = 0;
  for (let row: u32 = 0; row < rows; row++) {
    put(growingRows, growingCount, row);
    growingCount += u32(at(draws, row) > 0);
  }
}
