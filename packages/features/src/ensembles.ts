import { exceeds, mean, quantileOfSorted, standardDeviation, summarizeDirections, unwrap, wrap } from '@forestep/core';
import { type Column, knownNames, numberColumn } from '@forestep/table';
import type { Recipe } from './recipe.js';

export type Ensemble = Recipe['ensembles'][number];

const QUARTILES = [0.25, 0.5, 0.75];

export function summaryNames({ name, thresholds }: Ensemble): string[] {
  return ['mean', 'sd', 'q25', 'q50', 'q75', ...thresholds.map((threshold) => `above${threshold}`)].map(
    (suffix) => `${name}_${suffix}`,
  );
}

/** Returns the summaries that are directions themselves, if the members are. */
export function listAngleSummaries(ensemble: Ensemble): string[] {
  return ensemble.isAngle ? summaryNames(ensemble).filter((name) => name !== `${ensemble.name}_sd`) : [];
}

/** The quartiles are counted clockwise from the direction opposite the mean. */
function summarizeAngles(members: Float64Array): number[] {
  const { mean, spread } = summarizeDirections(members);
  const around = members.map((member) => unwrap(member, mean)).sort();
  return [
    mean,
    members.length > 1 ? spread : Number.NaN,
    ...QUARTILES.map((level) => wrap(quantileOfSorted(around, level))),
  ];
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
    const summaries = ensemble.isAngle
      ? summarizeAngles(sorted)
      : [
          mean(sorted),
          sorted[0] === sorted[count - 1] && count > 1 ? 0 : standardDeviation(sorted),
          ...QUARTILES.map((level) => quantileOfSorted(sorted, level)),
          ...ensemble.thresholds.map(
            (threshold) =>
              (sorted.filter((value) => exceeds(value, threshold)).length * ensemble.columns.length) / count,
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
