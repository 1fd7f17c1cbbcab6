import { exceeds, mean, quantileOfSorted, standardDeviation } from '@forestep/core';
import { type Column, knownNames, numberColumn } from '@forestep/table';
import type { Recipe } from './recipe.js';

export type Ensemble = Recipe['ensembles'][number];

export function summaryNames({ name, thresholds }: Ensemble): string[] {
  return ['mean', 'sd', 'q25', 'q50', 'q75', ...thresholds.map((threshold) => `above${threshold}`)].map(
    (suffix) => `${name}_${suffix}`,
  );
}

/** Summarizes the members that a row has. Where some are missing, counts are scaled to the size of the `ensemble`. */
export function summaryColumns(ensemble: Ensemble, members: Float64Array[]): Column[] {
  const rows = members[0].length;
  const columns = summaryNames(ensemble).map((name) => numberColumn(name, rows, () => Number.NaN));
  const scratch = new Float64Array(members.length);
  for (let row = 0; row < rows; row++) {
    let count = 0;
    for (const member of members) if (!Number.isNaN(member[row])) scratch[count++] = member[row];
    if (count === 0) continue;
    const sorted = scratch.subarray(0, count).sort();
    const summaries = [
      mean(sorted),
      sorted[0] === sorted[count - 1] && count > 1 ? 0 : standardDeviation(sorted),
      ...[0.25, 0.5, 0.75].map((level) => quantileOfSorted(sorted, level)),
      ...ensemble.thresholds.map(
        (threshold) => (sorted.filter((value) => exceeds(value, threshold)).length * ensemble.columns.length) / count,
      ),
    ];
    for (const [index, summary] of summaries.entries()) columns[index].values[row] = summary;
  }
  return columns;
}

/**
 * Returns the members that a new file has, in its order: those of training, and others that the ensemble's `pattern`
 * matches.
 */
export function findMembers(names: readonly string[], ensemble: Ensemble, pattern?: string): string[] {
  const summaries = summaryNames(ensemble);
  const found = new Set(knownNames(names, [...ensemble.columns, ...(pattern === undefined ? [] : [pattern])]));
  return names.filter((name) => found.has(name) && !summaries.includes(name));
}
