// What every kind of fitted model offers, whichever method made it and whichever release stored it.
import type { Experience } from './experience.js';
import type { Scaling } from './response.js';

/** The methods take a column for each variable, and the count of rows. An unseen level has the count of levels as its code. */
export interface Forecaster {
  /** Returns the quantile at each rising level, row after row. */
  quantiles(columns: Float64Array[], count: number, levels: readonly number[]): Float64Array;
  /** Visits each row with the values that it may take, rising, and the probability of each. */
  eachDistribution(columns: Float64Array[], count: number, visit: VisitDistribution): void;
  /** How to move a forecast without leaving what the response can be. Without it, any number will do. */
  scale?: ResponseScale;
  /** The least and the greatest response that it forecasts, where it knows them. An open end is infinite. */
  ends?: [low: number, high: number];
}

export type VisitDistribution = (row: number, values: Float64Array, weights: Float64Array) => void;

export interface ResponseScale {
  /** What `describeScale` makes it from. */
  scaling?: Scaling;
  /** Takes a response to the scale that the model learned. */
  forward(value: number): number;
  back(value: number): number;
  /** Returns the nearest value that the response can take. */
  snap(value: number): number;
}

/** What training showed of a variable. */
export interface Seen {
  /** Whether there were enough gaps to learn what one means. An honest forest does not record it. */
  hasGaps?: boolean;
  /** A number's extremes, and the width of its range without wild values. */
  span?: { min: number; max: number; width: number };
}

/** A stored model, ready to forecast. */
export interface Opened {
  forecaster: Forecaster;
  seen: Seen[];
  /** Whether a forecast allows for a gap or a level that training did not show. */
  fillsGaps: boolean;
  /** The out-of-bag median of each row of the training table, or NaN where a row was not used. Huge tables have none. */
  fitted?: Float64Array;
  /** Only the default's model has this, from format 4 on, and only if its rows have times. */
  experience?: Experience;
}

export function describeSpan(sorted: ArrayLike<number>, width?: number): Seen['span'] {
  const [min, max] = [sorted[0], sorted[sorted.length - 1]];
  return sorted.length > 0 ? { min, max, width: width ?? max - min } : undefined;
}
