// Measures the response's autocorrelation, from which the length of a time block follows.
import { mean } from '@forestep/core';
import { sortedPositions } from '@forestep/forest';

const FORGOTTEN = 0.1;
/** Lags are summed over at most this many products each, which bounds the time on very long series. */
const MOST_PRODUCTS = 20_000;

/** Returns the mean response at each distinct time, in order of time. */
export function averageByTime(response: Float64Array, times: Float64Array): number[] {
  const rows = sortedPositions(times).filter((row) => !Number.isNaN(response[row]));
  const series: number[] = [];
  for (let first = 0, end = 0; first < rows.length; first = end) {
    let total = 0;
    for (; end < rows.length && times[rows[end]] === times[rows[first]]; end++) total += response[rows[end]];
    series.push(total / (end - first));
  }
  return series;
}

/** Returns a function from lag to autocorrelation. */
export function prepareAutocorrelation(series: ArrayLike<number>): (lag: number) => number {
  const centre = mean(series);
  const stride = Math.ceil(series.length / MOST_PRODUCTS);
  function covariance(lag: number): number {
    let total = 0;
    for (let at = 0; at + lag < series.length; at += stride)
      total += (series[at] - centre) * (series[at + lag] - centre);
    return total;
  }
  const variance = covariance(0);
  return (lag) => (variance > 0 ? covariance(lag) / variance : 0);
}

/**
 * A block is one time if the series is uncorrelated at lag 1. Otherwise it is twice the first uncorrelated lag, up to a
 * twentieth of all times.
 */
export function chooseBlockLength(series: number[]): number {
  const longest = Math.max(1, Math.floor(series.length / 20));
  const autocorrelation = prepareAutocorrelation(series);
  let lag = 1;
  while (lag < longest && autocorrelation(lag) >= FORGOTTEN) lag++;
  return lag === 1 ? 1 : Math.min(2 * lag, longest);
}
