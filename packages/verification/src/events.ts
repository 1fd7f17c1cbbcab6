// The scores of the chance of an event: a label, or passing a threshold.
import { groupBy, range, rounded, sum } from '@forestep/core';
import { average, type ScoredRow } from './rows.js';

/** How well the chances of one event did, such as those of more than 25. */
export interface EventScores {
  /** The name of its column in `predict`, such as `above25`. */
  name: string;
  /** How many rows have a threshold. */
  rows: number;
  /** The share of them in which the event happened. */
  frequency: number;
  /** The mean squared error of the chances. Lower is better. */
  brier: number;
  /** The mean of minus the logarithm of the chance that was given to what happened. Lower is better. */
  logLoss: number;
  /** How often a row with the event had a higher chance than one without. It takes rows of both kinds. */
  auc?: number;
  /** The Brier score of the training climate, or of `frequency` if the model stores no climate. */
  climate: number;
  /** The share by which `brier` is below `climate`. */
  skill?: number;
  /** Each tenth of chance that was forecast. */
  reliability: {
    /** The mean chance. */
    forecast: number;
    /** How often the event then happened. */
    observed: number;
    /** How many rows there are. */
    count: number;
  }[];
}

/** A chance counts as at least this, so that one surprise does not make the log loss infinite. */
const LEAST_CHANCE = 1e-6;

/** Returns the area under the ROC curve. A tie counts half. */
function findAuc(rows: { chance: number; happened: boolean; weight: number }[]): number | undefined {
  let [area, hits, misses] = [0, 0, 0];
  for (const tied of groupBy(
    rows.toSorted((a, b) => a.chance - b.chance),
    ({ chance }) => chance,
  ).values()) {
    const [with_, without] = [true, false].map((side) =>
      sum(tied.map((row) => (row.happened === side ? row.weight : 0))),
    );
    area += with_ * (misses + without / 2);
    hits += with_;
    misses += without;
  }
  return hits > 0 && misses > 0 ? area / (hits * misses) : undefined;
}

export function scoreEvents(all: ScoredRow[], names: string[]): EventScores[] {
  return names.flatMap((name, index) => {
    const rows = all.flatMap(({ events, weight }) => (events?.[index] ? { ...events[index], weight } : []));
    if (rows.length === 0) return [];
    const frequency = average(rows, ({ happened }) => Number(happened));
    const brier = average(rows, ({ chance, happened }) => (chance - Number(happened)) ** 2);
    const climate = average(rows, (row) => ((row.climate ?? frequency) - Number(row.happened)) ** 2);
    const reliability = range(10)
      .map((tenth) => rows.filter(({ chance }) => Math.min(9, Math.floor(10 * chance)) === tenth))
      .filter((own) => own.length > 0)
      .map((own) => ({
        forecast: rounded(average(own, ({ chance }) => chance)),
        observed: rounded(average(own, ({ happened }) => Number(happened))),
        count: own.length,
      }));
    const skill = climate > 0 ? 1 - brier / climate : undefined;
    const logLoss = average(
      rows,
      ({ chance, happened }) => -Math.log(Math.max(LEAST_CHANCE, happened ? chance : 1 - chance)),
    );
    return { name, rows: rows.length, frequency, brier, logLoss, auc: findAuc(rows), climate, skill, reliability };
  });
}
