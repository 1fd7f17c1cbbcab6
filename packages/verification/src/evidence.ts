// How surely the latest stretch of a daily series departs from 0.
import { mean, range, sum } from '@forestep/core';

/** What is assumed of a sound model's series before looking at it. */
export interface Prior {
  /** The variance of a day's value, and its correlation with the next day's. */
  variance: number;
  correlation: number;
  /** How far the mean wanders with the seasons, which no number of days averages out. */
  wander: number;
  /** A smaller mean does not matter, however sure it is. */
  least: number;
}

/** The prior counts as this many days. More steadies a short series, and misjudges one that is unlike the prior. */
const PRIOR_DAYS = 12;
const MOST_CORRELATION = 0.8;
/** A change is looked for in stretches of at least this many days. */
const FEWEST_DAYS = 5;

export interface Departure {
  /** Where the stretch most likely starts. */
  first: number;
  /** The largest mean of any latest stretch, in its standard errors. It is never negative. */
  strength: number;
}

/** Returns the variance of a long mean, times its length. Each side of `split` is measured from its own mean. */
function longRunVariance(series: number[], split: number, prior: Prior): number {
  const [before, after] = [mean(series.slice(0, split)), mean(series.slice(split))];
  const errors = series.map((value, at) => value - (at < split ? before : after));
  const squares = sum(errors.map((error) => error * error)) + PRIOR_DAYS * prior.variance;
  const products =
    sum(errors.slice(1).map((error, at) => error * errors[at])) + PRIOR_DAYS * prior.variance * prior.correlation;
  // A mean that is taken from the series hides about this much of its correlation.
  const hidden = 1 / (series.length + PRIOR_DAYS);
  const correlation = Math.min(MOST_CORRELATION, Math.max(0, products / squares + hidden));
  return ((squares / (series.length - 1 + PRIOR_DAYS)) * (1 + correlation)) / (1 - correlation);
}

/** Looks for a positive mean: in the whole series, and with `scans` in each stretch that reaches its end. */
export function findDeparture(series: number[], prior: Prior, scans: boolean): Departure {
  const { length } = series;
  const totals = new Float64Array(length + 1);
  for (let at = length - 1; at >= 0; at--) totals[at] = totals[at + 1] + series[at];
  const starts = range(scans ? Math.max(1, length - FEWEST_DAYS + 1) : 1);
  const likelihood = (start: number): number => totals[start] / Math.sqrt(length - start);
  const likeliest = starts.reduce((best, start) => (likelihood(start) > likelihood(best) ? start : best));
  const variance = longRunVariance(series, likeliest, prior);
  const strength = starts.reduce((most, start) => {
    const days = length - start;
    if (totals[start] / days < prior.least) return most;
    return Math.max(most, totals[start] / days / Math.sqrt(variance / days + prior.wander ** 2));
  }, 0);
  // A start is named only if the days before it are clearly different.
  const contrast = totals[likeliest] / (length - likeliest) - (totals[0] - totals[likeliest]) / likeliest;
  const isChange = likeliest > 0 && contrast > 2.5 * Math.sqrt(variance / likeliest + variance / (length - likeliest));
  return { first: isChange ? likeliest : 0, strength };
}
