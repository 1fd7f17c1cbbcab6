// The remedy that weather services use: the raw forecast, plus a decaying mean of its errors at the same site.
import { groupBy, mean, quantileOfSorted, range } from '@forestep/core';
import { DAY } from '@forestep/forecasting';

/** The weights of a day's errors that are tried. Smaller ones would often win on training rows, and follow nothing. */
const GAINS = [0.03, 0.06, 0.12, 0.25];
/** The spread is the training rows' remaining errors, thinned to this many quantiles. */
const POINTS = 500;

/** Each column has a value for each row of the table. */
export interface Series {
  times: Float64Array;
  delays: Float64Array;
  sites?: Float64Array;
}

/** Returns each wanted row's decaying mean of the errors that are old enough. Before any, it is `start`. */
function decayErrors(
  errors: Float64Array,
  wanted: number[],
  { times, delays, sites }: Series,
  gain: number,
  start: number,
): Float64Array {
  const means = new Float64Array(errors.length).fill(start);
  const siteOf = (row: number): number => sites?.[row] ?? 0;
  const observed = range(errors.length).filter((row) => !Number.isNaN(errors[row]));
  const histories = groupBy(
    observed.sort((a, b) => times[a] - times[b]),
    siteOf,
  );
  const latest = (row: number): number => times[row] - Math.max(delays[row], 0.5);
  for (const [site, rows] of groupBy(
    wanted.filter((row) => !Number.isNaN(delays[row])),
    siteOf,
  )) {
    const history = histories.get(site) ?? [];
    const days = new Set(history.map((row) => Math.floor(times[row] / DAY))).size;
    const gainOfRow = 1 - (1 - gain) ** (days / history.length);
    let [next, level] = [0, start];
    for (const row of rows.sort((a, b) => latest(a) - latest(b))) {
      for (; next < history.length && times[history[next]] <= latest(row); next++)
        level += gainOfRow * (errors[history[next]] - level);
      means[row] = level;
    }
  }
  return means;
}

/**
 * Returns each held-out row's decaying mean, and the sorted errors that remain around such means. The gain and those
 * errors come from the training rows alone.
 */
export function forecastByDecay(
  errors: Float64Array,
  training: number[],
  heldOut: number[],
  series: Series,
): { means: number[]; remaining: Float64Array } {
  const known = new Float64Array(errors.length).fill(Number.NaN);
  for (const row of training) known[row] = errors[row];
  const start = mean(training.map((row) => errors[row]));
  const best = GAINS.map((gain) => {
    const means = decayErrors(known, training, series, gain, start);
    const remaining = Float64Array.from(training, (row) => errors[row] - means[row]);
    return { gain, remaining, size: mean(remaining.map(Math.abs)) };
  }).reduce((a, b) => (b.size < a.size ? b : a));
  const sorted = best.remaining.sort();
  const means = decayErrors(errors, heldOut, series, best.gain, start);
  return {
    means: heldOut.map((row) => means[row]),
    remaining: Float64Array.from(range(POINTS), (point) => quantileOfSorted(sorted, (point + 0.5) / POINTS)),
  };
}
