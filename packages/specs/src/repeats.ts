// Rows that were given more than once, or that measure one sample again. A copy in a tree's sample gives its twin away,
// so any noise then looks useful. Rows of a few discrete columns are equal by chance, and those are separate observations.
import { counted, quantileOfSorted, range } from '@forestep/core';
import { sortedPositions } from '@forestep/forest';
import { sharedValues } from '@forestep/table';

export interface Repeats {
  /** How many rows repeat an earlier one. */
  count: number;
  /** For each row, the first row that is equal to it. */
  originals: Float64Array;
}

const ROWS_COUNTED = 50_000;
const GROUPS_JUDGED = 200;
/** Values single a row out if fewer than this many others would share them by chance. */
const MOST_CHANCE_MATCHES = 0.2;
/** Fewer distinct rows are a design, whose points will come again. */
const FEWEST_DISTINCT = 20;
/** So are points with more rows than this on average, such as stations. */
const MOST_REPLICATES = 15;

/** Adds a column to two 32-bit hashes of each row. */
function mixIn(hashes: Int32Array, values: Float64Array): void {
  const real = new Float64Array(1);
  const halves = new Int32Array(real.buffer);
  for (let row = 0; row < values.length; row++) {
    real[0] = Number.isNaN(values[row]) ? Number.MIN_VALUE : values[row] + 0;
    const first = Math.imul(hashes[2 * row] ^ halves[0], 0x85ebca6b) ^ hashes[2 * row + 1];
    const second = Math.imul(first ^ (first >>> 15) ^ halves[1], 0xc2b2ae35);
    hashes[2 * row + 1] = Math.imul(hashes[2 * row], 0x9e3779b1) + (second ^ (second >>> 13));
    hashes[2 * row] = second ^ (first >>> 7);
  }
}

/** Returns, for each row that has a response, the first row with the same values in all columns. */
function findOriginals(response: Float64Array, columns: Float64Array[]): Float64Array {
  const hashes = new Int32Array(2 * response.length);
  for (const values of columns) mixIn(hashes, values);
  const keys = response.map((value, row) =>
    Number.isNaN(value) ? value : hashes[2 * row] * 2 ** 20 + (hashes[2 * row + 1] >>> 12),
  );
  const originals = sharedValues(response.length).fill(Number.NaN);
  const areEqual = (a: number, b: number): boolean =>
    columns.every((values) => values[a] === values[b] || Object.is(values[a], values[b]));
  let first = -1;
  for (const row of sortedPositions(keys)) {
    if (keys[row] !== keys[first] || !areEqual(row, first)) first = row;
    originals[row] = first;
  }
  return originals;
}

function listRows(originals: Float64Array, holds: (original: number, row: number) => boolean): number[] {
  const rows: number[] = [];
  for (let row = 0; row < originals.length; row++) if (holds(originals[row], row)) rows.push(row);
  return rows;
}

function spread(rows: number[], most: number): number[] {
  return rows.length <= most ? rows : range(most).map((at) => rows[Math.floor((at * rows.length) / most)]);
}

/** Returns how many of the `rows` would equal a typical copy if the columns were independent. */
function expectMatches(columns: Float64Array[], rows: number[], copies: number[]): number {
  const [sample, judged] = [spread(rows, ROWS_COUNTED), spread(copies, GROUPS_JUDGED)];
  const matches = Float64Array.from(judged, () => rows.length);
  for (const values of columns) {
    const counts = new Map(judged.map((row) => [values[row], 0]));
    for (const row of sample) if (counts.has(values[row])) counts.set(values[row], (counts.get(values[row]) ?? 0) + 1);
    // The row's own original is no evidence that its value is common.
    for (const [at, row] of judged.entries())
      matches[at] *= Math.max(0.1, (counts.get(values[row]) ?? 0) - 1) / sample.length;
  }
  return quantileOfSorted(matches.sort(), 0.5);
}

function exceedsChance(copies: number, byChance: number): boolean {
  return copies > 1.5 * byChance + 4 * Math.sqrt(byChance);
}

/**
 * Returns undefined where no rows are equal, or where chance explains them. With `countsCopies`, there also have to be
 * clearly more copies than chance would make.
 */
export function findRepeats(
  response: Float64Array,
  variables: Float64Array[],
  countsCopies: boolean,
): Repeats | undefined {
  const columns = [response, ...variables];
  const originals = findOriginals(response, columns);
  const copies = listRows(originals, (original, row) => original < row);
  if (copies.length === 0) return undefined;
  const distinct = listRows(originals, (original, row) => original === row);
  // A few rows that each occur very often are a design, in which the variables determine the response.
  if (distinct.length < FEWEST_DISTINCT || (distinct.length < 50 && copies.length > 3 * distinct.length))
    return undefined;
  function singleOut(own: Float64Array[]): boolean {
    const matches = expectMatches(own, distinct, copies);
    const byChance = countsCopies ? (matches * distinct.length) / 2 : 0;
    return matches < MOST_CHANCE_MATCHES && exceedsChance(copies.length, byChance);
  }
  const alike = findOriginals(response, variables);
  const nearCopies = distinct.filter((row) => alike[row] < row).length;
  // Columns that depend on each other match more often than expected. Rows then also match in all but their response.
  const isShownByVariables = nearCopies < Math.min(copies.length / 2, distinct.length / 4) && singleOut(variables);
  // Coarse variables prove nothing, but many copies of a response that they do not determine do.
  const areMany = 3 * copies.length >= distinct.length && copies.length <= 3 * distinct.length;
  const isShownByResponse = areMany && nearCopies >= distinct.length / 20 && singleOut([response]);
  return isShownByVariables || isShownByResponse ? { count: copies.length, originals } : undefined;
}

/** Finds the rows that have the same value in every variable as an earlier one. Returns undefined where chance explains them. */
export function findReplicates(response: Float64Array, variables: Float64Array[]): Repeats | undefined {
  const originals = findOriginals(response, variables);
  const rows = listRows(originals, (original) => original >= 0);
  const copies = rows.filter((row) => originals[row] < row);
  const distinct = rows.length - copies.length;
  if (distinct < FEWEST_DISTINCT || rows.length > MOST_REPLICATES * distinct) return undefined;
  if (copies.every((row) => response[row] === response[originals[row]])) return undefined;
  const matches = expectMatches(variables, rows, copies);
  if (!(matches < MOST_CHANCE_MATCHES && exceedsChance(copies.length, (matches * rows.length) / 2))) return undefined;
  return { count: copies.length, originals };
}

export function repeatsWarning(count: number, areSampledTogether: boolean, areReplicates = false): string {
  const remedy = areSampledTogether
    ? 'They are sampled and left out together with it, so that noise does not look useful.'
    : 'That makes noise look useful under this preset. Remove them, or use the default preset, which allows for them.';
  return `${counted(count, 'row repeats', 'rows repeat')} an earlier row in every ${areReplicates ? 'candidate' : 'column'}. ${remedy}`;
}
