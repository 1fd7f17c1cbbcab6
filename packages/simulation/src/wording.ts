import type { TextTable } from '@forestep/core';
import type { ExperimentResult } from './result.js';

export function experimentTable({ cells }: ExperimentResult): TextTable {
  const show = ({ mean, error }: ExperimentResult['cells'][number]['signal']): string =>
    `${mean.toFixed(2)}${error === null ? '' : ` ± ${error.toFixed(2)}`}`;
  return {
    header: ['Model', 'Rho', 'Rows', 'Method', 'Runs', 'Signal', 'Noise', 'Exact set'],
    rows: cells.map(({ model, rho, rows, method, runs, signal, noise, exact }) => [
      ...[model, rho, rows, method, runs].map(String),
      ...[signal, noise, exact].map(show),
    ]),
  };
}
