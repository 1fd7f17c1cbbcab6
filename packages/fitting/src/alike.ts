// Keeps shadows related to the variables that are already in.
//
// A near copy of a selected variable brings no new information. Yet a split on it is about as good as one on the
// original, while a split on noise is wasted, so the copy would beat plain shadows. Shuffling only among rows that are
// alike in the selected variables makes its shadows near copies too.
import type { Random } from '@forestep/core';
import { keysAt, MISSING, sequence, sortedKeys, type Variable } from '@forestep/forest';

const SMALLEST_STRATUM = 10;
const MOST_STRATA = 256;
/** A stratum is halved only if the halves differ by this many standard errors in the column. */
const LEAST_CONTRAST = 2.5;

/** Returns the rows in order of one variable, and the cut between distinct values that is nearest to the middle. */
function halve(rows: Uint32Array, keys: Uint32Array): { sorted: Uint32Array; cut: number } {
  const sorted = keysAt(rows, sortedKeys(keysAt(keys, rows)));
  const middle = rows.length >> 1;
  const isCut = (at: number): boolean => keys[sorted[at - 1]] !== keys[sorted[at]];
  for (let offset = 0; middle - offset >= SMALLEST_STRATUM; offset++) {
    const cut = [middle - offset, middle + offset].find(isCut);
    if (cut !== undefined) return { sorted, cut };
  }
  return { sorted, cut: 0 };
}

/** Returns how far apart the column's mean keys are on the two sides, in standard errors. */
function contrast(column: Uint32Array, sorted: Uint32Array, cut: number): number {
  const [counts, sums] = [
    [0, 0],
    [0, 0],
  ];
  let squares = 0;
  for (let at = 0; at < sorted.length; at++) {
    const key = column[sorted[at]];
    if (key === MISSING) continue;
    counts[Number(at >= cut)]++;
    sums[Number(at >= cut)] += key;
    squares += key * key;
  }
  const count = counts[0] + counts[1];
  const variance = squares / count - ((sums[0] + sums[1]) / count) ** 2;
  return (
    Math.abs(sums[0] / counts[0] - sums[1] / counts[1]) / Math.sqrt(variance * (1 / counts[0] + 1 / counts[1])) || 0
  );
}

/** Halves the rows again and again, each time by the given variable that tells the most about the column. */
export function stratify(column: Variable, given: Variable[]): Uint32Array[] {
  const smallest = Math.max(SMALLEST_STRATUM, column.keys.length / MOST_STRATA);
  function split(rows: Uint32Array): Uint32Array[] {
    if (rows.length < 2 * smallest) return [rows];
    let best: { sorted: Uint32Array; cut: number } | undefined;
    let bestContrast = LEAST_CONTRAST;
    for (const { keys } of given) {
      const halves = halve(rows, keys);
      const found = contrast(column.keys, halves.sorted, halves.cut);
      if (found > bestContrast) [best, bestContrast] = [halves, found];
    }
    return best ? [...split(best.sorted.subarray(0, best.cut)), ...split(best.sorted.subarray(best.cut))] : [rows];
  }
  return split(sequence(column.keys.length));
}

/**
 * Like `sources`, but each row's source is in its own stratum. A stratum hands out its values in the order of those
 * that `sources` would give, so a shadow of a slow column stays slow.
 */
export function withinStrata(
  sources: Uint32Array,
  keys: Uint32Array,
  strata: Uint32Array[],
  random: Random,
): Uint32Array {
  if (strata.length === 1) return sources;
  const matched = new Uint32Array(sources.length);
  for (const stratum of strata) {
    const rows = random.shuffle(stratum.slice());
    const givers = sortedKeys(keysAt(keys, rows));
    const takers = sortedKeys(keysAt(keys, keysAt(sources, rows)));
    for (let at = 0; at < rows.length; at++) matched[rows[takers[at]]] = rows[givers[at]];
  }
  return matched;
}
