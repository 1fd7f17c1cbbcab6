import { evenLevels, mean, quantileOfSorted, type Random, range, rounded, sum } from '@forestep/core';

/** Counts values from 0 to 1 in equal bins. */
function histogram(values: ArrayLike<number>, bins: number): number[] {
  const counts = range(bins).fill(0);
  for (let index = 0; index < values.length; index++) counts[Math.min(bins - 1, Math.floor(values[index] * bins))]++;
  return counts;
}

/** Counts the members that lie below y. Ties are shared out at random. */
export function rankAmong(members: ArrayLike<number>, y: number, uniform: number): number {
  let below = 0;
  let equal = 0;
  for (let index = 0; index < members.length; index++) {
    below += Number(members[index] < y);
    equal += Number(members[index] === y);
  }
  return below + Math.floor(uniform * (equal + 1));
}

export interface ReliabilityBin {
  forecast: number;
  observed: number;
  count: number;
}

/** Returns, for each tenth of forecast probability, its mean and how often the event happened. */
function reliability(probabilities: number[], happened: boolean[]): ReliabilityBin[] {
  const bins = range(10).map((): number[] => []);
  for (const [row, probability] of probabilities.entries()) bins[Math.min(9, Math.floor(10 * probability))].push(row);
  return bins
    .filter((rows) => rows.length > 0)
    .map((rows) => ({
      forecast: mean(rows.map((row) => probabilities[row])),
      observed: mean(rows.map((row) => Number(happened[row]))),
      count: rows.length,
    }));
}

/**
 * Sorts the rows by their forecast quantile. For each tenth of them it returns that quantile's mean, and the same
 * quantile of the observations.
 */
function quantileReliability(quantiles: number[], observations: number[], level: number): ReliabilityBin[] {
  const order = range(quantiles.length).sort((a, b) => quantiles[a] - quantiles[b]);
  return range(10)
    .map((bin) => order.slice(Math.floor((bin * order.length) / 10), Math.floor(((bin + 1) * order.length) / 10)))
    .filter((rows) => rows.length > 0)
    .map((rows) => ({
      forecast: mean(rows.map((row) => quantiles[row])),
      observed: quantileOfSorted(Float64Array.from(rows, (row) => observations[row]).sort(), level),
      count: rows.length,
    }));
}

/** The verified events are that the response exceeds these quantiles of its training rows. */
export const EVENT_LEVELS = [0.25, 0.5, 0.75, 0.9];
export const QUARTILES = [0.25, 0.5, 0.75];
/** A forecast without members is ranked among these of its quantiles. */
export const RANK_LEVELS = evenLevels(9);

/** One row's forecast beside what happened. `chances` and `events` follow EVENT_LEVELS. */
export interface Verified {
  y: number;
  pit: number;
  rank: number;
  quartiles: number[];
  chances: number[];
  events: number[];
}

type Diagrams = { level: number; bins: ReliabilityBin[] }[];

export function calibrate(
  rows: Verified[],
  rankCount: number,
): { pit: number[]; ranks: number[]; reliability: Diagrams; quantileReliability: Diagrams } {
  const responses = rows.map(({ y }) => y);
  const tidy = (bins: ReliabilityBin[]): ReliabilityBin[] =>
    bins.map(({ forecast, observed, count }) => ({ forecast: rounded(forecast), observed: rounded(observed), count }));
  return {
    pit: histogram(
      rows.map(({ pit }) => pit),
      10,
    ),
    ranks: histogram(
      rows.map(({ rank }) => (rank + 0.5) / rankCount),
      rankCount,
    ),
    reliability: EVENT_LEVELS.map((level, event) => ({
      level,
      bins: tidy(
        reliability(
          rows.map(({ chances }) => chances[event]),
          rows.map(({ y, events }) => y > events[event]),
        ),
      ),
    })),
    quantileReliability: QUARTILES.map((level, index) => ({
      level,
      bins: tidy(
        quantileReliability(
          rows.map(({ quartiles }) => quartiles[index]),
          responses,
          level,
        ),
      ),
    })),
  };
}

const RESAMPLES = 1000;

/**
 * Returns a 95% interval for the mean of values that are correlated in time. Blocks of consecutive times are resampled
 * whole, with all rows of each time, so correlation between stations is kept as well.
 */
export function blockBootstrap(
  values: number[],
  times: number[],
  blockLength: number,
  random: Random,
  weights?: number[],
): [low: number, high: number] {
  const place = new Map(
    [...new Set(times)].sort((a, b) => a - b).map((time, index) => [time, Math.floor(index / blockLength)]),
  );
  const count = Math.ceil(place.size / blockLength);
  const [totals, sizes] = [new Float64Array(count), new Float64Array(count)];
  for (const [row, value] of values.entries()) {
    const block = place.get(times[row]) as number;
    totals[block] += value * (weights?.[row] ?? 1);
    sizes[block] += weights?.[row] ?? 1;
  }
  const means = Float64Array.from({ length: RESAMPLES }, () => {
    const drawn = range(count).map(() => random.below(count));
    return sum(drawn.map((block) => totals[block])) / sum(drawn.map((block) => sizes[block]));
  }).sort();
  return [quantileOfSorted(means, 0.025), quantileOfSorted(means, 0.975)];
}

/** How a central interval of the forecasts did. */
export interface Interval {
  /** The share of observations that it should cover, such as 0.8. */
  level: number;
  /** The share that it did cover. An observation that ties with an end counts if its randomized PIT is inside. */
  coverage: number;
  /** Its mean width. */
  width: number;
}
