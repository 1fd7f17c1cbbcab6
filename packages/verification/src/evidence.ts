// Finds the stretch in which a daily series lies most surely above 0.
import { mean, sum } from '@forestep/core';

/** What is assumed of a sound model's series before looking at it. */
export interface Prior {
  /** The variance of a day's value, and its correlation with the next day's. */
  variance: number;
  correlation: number;
  /** How far the mean wanders with the seasons, which no number of days averages out. */
  wander: number;
  /** Returns the mean below which a stretch does not matter, however sure it is. `error` is its standard error. */
  least(stretch: Stretch, error: number): number;
  /** The standard errors that make a fault of a stretch that reaches the last day. */
  bar: number;
}

/** The prior counts as this many days. More steadies a short series, and misjudges one that is unlike the prior. */
const PRIOR_DAYS = 12;
const MOST_CORRELATION = 0.8;
/** Stretches have at least this many days, and each length that is tried is longer than the last by this factor. */
const LENGTHS = { least: 5, growth: 1.1 };
/** The standard errors by which the days before or after a stretch must differ from it, for that end to have a date. */
const CLEAR_CHANGE = 2.5;

/** `end` is the place after its last day. */
export interface Stretch {
  first: number;
  end: number;
}

export interface Departure extends Stretch {
  /** The strength of the evidence over the bar. Above 1, the fault is sure. */
  sureness: number;
}

/** Returns the variance of a long mean, times its length. The stretch and the rest are each measured from their own mean. */
function longRunVariance(series: number[], { first, end }: Stretch, prior: Prior): number {
  const [inside, outside] = [mean(series.slice(first, end)), mean(series.toSpliced(first, end - first))];
  const errors = series.map((value, at) => value - (at >= first && at < end ? inside : outside));
  const squares = sum(errors.map((error) => error * error)) + PRIOR_DAYS * prior.variance;
  const products =
    sum(errors.slice(1).map((error, at) => error * errors[at])) + PRIOR_DAYS * prior.variance * prior.correlation;
  // A mean that is taken from the series hides about this much of its correlation.
  const hidden = 1 / (series.length + PRIOR_DAYS);
  const correlation = Math.min(MOST_CORRELATION, Math.max(0, products / squares + hidden));
  return ((squares / (series.length - 1 + PRIOR_DAYS)) * (1 + correlation)) / (1 - correlation);
}

class Scan {
  private readonly totals: Float64Array;
  private readonly length: number;

  constructor(
    series: number[],
    private readonly scans: boolean,
  ) {
    this.length = series.length;
    this.totals = new Float64Array(series.length + 1);
    for (const [at, value] of series.entries()) this.totals[at + 1] = this.totals[at] + value;
  }

  mean(first: number, end: number): number {
    return (this.totals[end] - this.totals[first]) / (end - first);
  }

  /** Yields the stretches that reach the last day. */
  *lasting(): Generator<Stretch> {
    const latest = this.scans ? Math.max(0, this.length - LENGTHS.least) : 0;
    for (let first = 0; first <= latest; first++) yield { first, end: this.length };
  }

  *past(): Generator<Stretch> {
    for (let days = LENGTHS.least; this.scans && days < this.length; days = Math.ceil(days * LENGTHS.growth))
      for (let end = days; end < this.length; end++) yield { first: end - days, end };
  }

  /** Moves each end to where the series passes halfway between the stretch and the days on that side. */
  settle(stretch: Stretch): Stretch {
    const { length, totals } = this;
    let { first, end } = stretch;
    for (let turn = 0; this.scans && turn < 3; turn++) {
      const [before, after] = [this.mean(0, first), this.mean(end, length)].map(
        (other) => (this.mean(first, end) + Math.max(0, other || 0)) / 2,
      );
      for (let at = 0; at <= end - LENGTHS.least; at++)
        if (totals[at] - before * at < totals[first] - before * first) first = at;
      for (let at = first + LENGTHS.least; at <= length; at++)
        if (totals[at] - after * at > totals[end] - after * end) end = at;
    }
    return { first, end };
  }
}

/** Returns the stretch with the highest rating of those that count. Without one, it is `none`. */
function findBest(
  stretches: Iterable<Stretch>,
  none: Departure,
  rate: (own: Stretch) => number,
  counts = (_: Stretch): boolean => true,
): Departure {
  let best = none;
  for (const own of stretches) {
    const sureness = rate(own);
    if (sureness > best.sureness && counts(own)) best = { ...own, sureness };
  }
  return best;
}

/** Looks for a positive mean: in the whole series, and with `scans` in every stretch. */
export function findDeparture(series: number[], prior: Prior, scans: boolean): Departure {
  const { length } = series;
  const [scan, none] = [new Scan(series, scans), { first: 0, end: length, sureness: 0 }];
  const likelihood = ({ first, end }: Stretch): number => scan.mean(first, end) * Math.sqrt(end - first);
  const likeliest = findBest(scan.past(), findBest(scan.lasting(), none, likelihood), likelihood);
  const variance = longRunVariance(series, likeliest, prior);
  function rate({ first, end }: Stretch): number {
    // There are many more stretches in the past than ones that still last, so chance has more tries there.
    const tries = end < length ? 2 + 2 * Math.log(length / (end - first)) : 0;
    return scan.mean(first, end) / Math.sqrt((variance / (end - first) + prior.wander ** 2) * (prior.bar ** 2 + tries));
  }
  const matters = (own: Stretch): boolean =>
    scan.mean(own.first, own.end) >= prior.least(own, Math.sqrt(variance / (own.end - own.first)));
  function date(found: Departure): Departure {
    const { first, end } = scan.settle(found);
    const differs = (from: number, to: number): boolean =>
      scan.mean(first, end) - scan.mean(from, to) >
      CLEAR_CHANGE * Math.sqrt(variance / (to - from) + variance / (end - first));
    return { ...found, first: differs(0, first) ? first : 0, end: differs(end, length) ? end : length };
  }
  const [lasting, past] = [scan.lasting(), scan.past()].map((own) => findBest(own, none, rate, matters));
  // A long stretch may owe all to a brief one inside it.
  return date(past.sureness > lasting.sureness && matters(scan.settle(past)) ? past : lasting);
}
