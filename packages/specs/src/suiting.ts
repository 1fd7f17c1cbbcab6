// What the default method learns of a response before any fit: which levels show it, whether another scale may suit it,
// and what its user should know of it.
import { counted, evenLevels, listed, pinball, quantileOfSorted, quote, rounded } from '@forestep/core';
import {
  type Extremes,
  findPiles,
  isAmount,
  isExplained,
  learnTaming,
  listScales,
  tame,
  toScale,
} from '@forestep/model';
import type { Bounds, Frame, Settings } from '@forestep/stepwise';

/** More would only cost time, as the rules here look no further out than one row in a thousand. */
const ROWS_LOOKED_AT = 200_000;

/** Returns the responses of a table, or of evenly spaced rows of a huge one, rising. */
export function sortResponses(response: Float64Array): Float64Array {
  const stride = Math.ceil(response.length / ROWS_LOOKED_AT);
  return response.filter((value, row) => row % stride === 0 && !Number.isNaN(value)).sort();
}

/** The chances beyond the levels that may be added to a risk. */
const TAIL_CHANCES = [0.05, 0.025, 0.0125, 0.006, 0.003, 0.0015];
/**
 * A tail's level is added where the loss there is this share of the loss at the median. A normal response has 0.26 at
 * 0.95, and a log-normal one about 0.6. Less would spread the risk thin over levels that few rows pass.
 */
const LEAST_LOSS = 0.65;
const FEWEST_BEYOND = 5;

/** Returns the levels beyond the deciles at which much of the response's CRPS lies, as for a rare event. */
function findTailLevels(sorted: Float64Array, explained?: Extremes): number[] {
  const taming = { ...learnTaming(sorted), explained };
  function lossAt(level: number): number {
    const quantile = quantileOfSorted(sorted, level);
    let total = 0;
    for (let row = 0; row < sorted.length; row++) total += pinball(tame(sorted[row], taming) - quantile, level);
    return total;
  }
  const least = LEAST_LOSS * lossAt(0.5);
  return [false, true].flatMap((isUpper) => {
    const levels = TAIL_CHANCES.filter((chance) => chance * sorted.length >= FEWEST_BEYOND).map((chance) =>
      isUpper ? rounded(1 - chance) : chance,
    );
    const count = levels.findIndex((level) => !(lossAt(level) > least));
    return count < 0 ? levels : levels.slice(0, count);
  });
}

/** Adds a rare event's levels to the deciles of the CRPS, and to those of the splits. Other levels were asked for, and stay. */
export function suitLevels(settings: Settings, sorted: Float64Array, explained?: Extremes): Settings {
  const areDeciles = (levels: number[]): boolean => levels.join() === evenLevels(9).join();
  if (settings.loss !== 'crps' || !areDeciles(settings.quantiles)) return settings;
  const quantiles = [...settings.quantiles, ...findTailLevels(sorted, explained)].sort((a, b) => a - b);
  return {
    ...settings,
    quantiles,
    splitQuantiles: areDeciles(settings.splitQuantiles) ? quantiles : settings.splitQuantiles,
  };
}

/** Says whether a scale other than the response's own is worth trying. */
export function mayRescale(sorted: Float64Array, given: Settings['bounds']): boolean {
  return listScales(sorted, given === 'none' ? {} : given).length > 1;
}

const MOST_NAMED = 3;

/** Names the responses that are wild on every scale that the model may choose. */
export function wildWarning(
  response: Float64Array,
  name: string,
  { isAmount: mayTakeLogs, explained }: Frame,
): string[] {
  const known = response.filter((value) => !Number.isNaN(value));
  const sorted = known.length > ROWS_LOOKED_AT ? sortResponses(known) : known.sort();
  const plain = learnTaming(sorted);
  const log = (value: number): number => toScale(value, { scale: 'log', offset: 0 });
  const logged = mayTakeLogs && sorted[0] > 0 ? learnTaming(sorted.map(log)) : undefined;
  // A sample's extremes are not those of the table, so a value also has to lie well beyond them.
  const margin = sorted.length < known.length ? 10 * (plain.high - plain.low) : 0;
  const rows: number[] = [];
  for (let row = 0; row < response.length; row++) {
    const value = response[row];
    const isHigh = value > plain.wildAbove + margin && (!logged || log(value) > logged.wildAbove);
    if ((isHigh || value < plain.wildBelow - margin) && !isExplained(value, explained)) rows.push(row);
  }
  if (rows.length === 0) return [];
  const cells = rows.slice(0, MOST_NAMED).map((row) => `${response[row]} in row ${row + 1}`);
  return [
    `${quote(name)} is far beyond all its other values in ${counted(rows.length, 'row')}: ${listed(cells)}${rows.length > MOST_NAMED ? ', among others' : ''}. The model takes ${rows.length === 1 ? 'it' : 'each'} as the most extreme of the others. If that is a code or a mistake, mark it with --missing.`,
  ];
}

/** A share comes near a limit if this many of its values lie within as much of its whole range from it. */
const NEAR = 0.04;

/** Advises bounds for what looks like a share or a percentage that comes near a limit, and does not pile up there. */
export function shareWarning(sorted: Float64Array, name: string, bounds: Bounds | 'none' | undefined): string[] {
  const whole = [1, 100].find((limit) => sorted[0] >= 0 && (sorted.at(-1) as number) <= limit);
  if (bounds || !whole) return [];
  const { lowest, highest } = findPiles(sorted);
  // Measured against 100, anything between 1 and 4 would be near 0.
  const near = NEAR * (sorted.at(-1) as number);
  const nearsZero = lowest === undefined && sorted[0] > 0 && !isAmount(sorted) && quantileOfSorted(sorted, NEAR) < near;
  const nearsWhole = highest === undefined && quantileOfSorted(sorted, 1 - NEAR) > (1 - NEAR) * whole;
  if (!nearsWhole && !nearsZero) return [];
  return [
    `${quote(name)} lies between 0 and ${whole}, and comes near ${nearsWhole ? whole : 0}. Its forecasts can pass that. If it cannot, as a share cannot, give --bounds 0,${whole}.`,
  ];
}
