// Signs that a result may mislead, which show before any forest is grown.
import { counted, dot, listed, mean, quote } from '@forestep/core';
import type { Column } from '@forestep/table';
import { prepareAutocorrelation } from './time.js';

const LEAK_ROWS = 1000;
const LEAK_TERMS = 4;
/** A leak leaves less than this share of the variance unexplained. */
const LEAK_REMAINDER = 0.001;

function centred(values: Float64Array, rows: number[]): Float64Array {
  const picked = Float64Array.from(rows, (row) => values[row]);
  const centre = mean(picked.filter((value) => !Number.isNaN(value)));
  return picked.map((value) => (Number.isNaN(value) ? 0 : value - centre));
}

function removeComponent(vector: Float64Array, direction: Float64Array, length: number): void {
  const weight = dot(vector, direction) / length;
  for (let row = 0; row < vector.length; row++) vector[row] -= weight * direction[row];
}

/** Warns if a few columns add up to the response, which greedy least squares on a sample of rows shows. */
export function leakWarning(response: Float64Array, columns: Column[], used: number): string[] {
  const stride = Math.ceil(used / LEAK_ROWS);
  const rows: number[] = [];
  for (let row = 0, seen = 0; row < response.length; row++)
    if (!Number.isNaN(response[row]) && seen++ % stride === 0) rows.push(row);
  const remainder = centred(response, rows);
  const variance = dot(remainder, remainder);
  const vectors = columns
    .filter(({ type }) => type === 'number')
    .map(({ name, values }) => ({ name, vector: centred(values, rows) }));
  const terms: string[] = [];
  while (terms.length < LEAK_TERMS && vectors.length > 0) {
    const gains = vectors.map(({ vector }) => dot(vector, remainder) ** 2 / dot(vector, vector) || 0);
    const best = gains.reduce((best, gain, index) => (gain > gains[best] ? index : best), 0);
    if (!(gains[best] > 0)) break;
    const [{ name, vector }] = vectors.splice(best, 1);
    const length = dot(vector, vector);
    for (const other of [remainder, ...vectors.map((entry) => entry.vector)]) removeComponent(other, vector, length);
    terms.push(quote(name));
    if (dot(remainder, remainder) >= LEAK_REMAINDER * variance) continue;
    const verb = terms.length === 1 ? 'determines' : 'determine';
    return [
      `${listed(terms)} nearly ${verb} the target, which suggests a leak. Use --exclude for what is not known when the forecast is made.`,
    ];
  }
  return [];
}

export function orderWarning(response: Float64Array, dates: string[]): string[] {
  const series = response.filter((value) => !Number.isNaN(value));
  const correlation = prepareAutocorrelation(series)(1);
  if (correlation < Math.max(0.1, 3.5 / Math.sqrt(series.length))) return [];
  const advice =
    dates.length > 0 ? `Pass --time ${dates[0]}.` : 'If the rows are a time series, name its time with --time.';
  return [
    `The response is autocorrelated in file order (${correlation.toFixed(2)} from row to row), so any slow variable looks useful. ${advice}`,
  ];
}

export function rowNumberWarning(columns: Column[]): string[] {
  return columns
    .filter(
      ({ type, values }) =>
        type === 'number' && Math.abs(values[0]) <= 1 && values.every((value, row) => value === values[0] + row),
    )
    .map(({ name }) => `Column ${quote(name)} only numbers the rows. Consider --exclude or --time for it.`);
}

export function droppedWarning(rows: number, lacking: string): string[] {
  return rows === 0 ? [] : [`${counted(rows, 'row')} without ${lacking} ${rows === 1 ? 'is' : 'are'} dropped.`];
}

export function fewTreesWarning(rows: number, sampleFraction: number, trees: number): string[] {
  const unscored = Math.round(rows * sampleFraction ** trees);
  if (unscored === 0) return [];
  return [
    `With ${counted(trees, 'tree')}, about ${counted(unscored, 'row')} will never be out of bag, and so not scored. Use more --trees.`,
  ];
}
