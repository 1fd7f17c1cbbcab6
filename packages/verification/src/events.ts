// The Brier score of the chance of passing a threshold.
import { range, rounded } from '@forestep/core';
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
    return { name, rows: rows.length, frequency, brier, climate, skill, reliability };
  });
}
