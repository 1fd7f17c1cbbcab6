import { range, rounded, sum } from '@forestep/core';
import { sortedPositions } from '@forestep/forest';
import type { Table } from '@forestep/table';
import { computeResponse } from './response.js';
import { columnNamed, type Roles } from './roles.js';

const QUANTILES = 200;

/** Returns the target's distribution over the rows that a model learns from, as evenly spaced quantiles. */
export function summarizeClimate(table: Table, roles: Roles): number[] {
  const [target, response] = [columnNamed(table, roles.target).values, computeResponse(table, roles)];
  const rows = sortedPositions(target).filter((row) => !Number.isNaN(response[row]));
  const weights = roles.weights === undefined ? undefined : columnNamed(table, roles.weights).values;
  const total = weights ? sum(Float64Array.from(rows, (row) => weights[row])) : rows.length;
  let [at, reached] = [-1, 0];
  return range(QUANTILES).map((quantile) => {
    while (reached < ((quantile + 0.5) * total) / QUANTILES && at + 1 < rows.length) {
      at++;
      reached += weights ? weights[rows[at]] : 1;
    }
    return rounded(target[rows[at]], 10) + 0;
  });
}
