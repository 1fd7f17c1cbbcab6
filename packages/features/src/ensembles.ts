import { mean, quantileOfSorted, standardDeviation } from '@forestep/core';
import { type Column, numberColumn } from '@forestep/table';
import type { Recipe } from './recipe.js';

type Ensemble = Recipe['ensembles'][number];

export function summaryNames({ name, thresholds }: Ensemble): string[] {
  return ['mean', 'sd', 'q25', 'q50', 'q75', ...thresholds.map((threshold) => `above${threshold}`)].map(
    (suffix) => `${name}_${suffix}`,
  );
}

/** Summarizes the members that a row has. Where some are missing, counts are scaled up to the whole ensemble. */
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
        (threshold) => (sorted.filter((value) => value > threshold).length * members.length) / count,
      ),
    ];
    for (const [index, summary] of summaries.entries()) columns[index].values[row] = summary;
  }
  return columns;
}
