// The result of a study, as users get it.
import type { Format } from '@forestep/core';
import type { Interval } from '@forestep/scores';
import type { Calibration, Effect, ForecastErrors } from '@forestep/stepwise';

/** One method's scores on held-out rows. */
export interface Scores {
  /** The mean CRPS, in the target's units. Lower is better. */
  crps: number;
  /** The mean `loss`, if that is not the CRPS. */
  loss?: number;
  /** The share by which the CRPS is below that of the method `none`, if that method ran. */
  skill?: number;
  /** The mean number of variables over the folds. */
  variables: number;
  /** The central 50%, 80% and 90% intervals. */
  intervals: Interval[];
}

/** The CRPS of one method less that of another. */
export interface Difference {
  /** The first method. It is the better one if `mean` is negative. */
  method: string;
  /** The second method. */
  against: string;
  /** The mean difference. */
  mean: number;
  /** The lower end of its 95% interval. */
  low: number;
  /** The upper end of its 95% interval. */
  high: number;
}

/** How often the folds chose one variable. */
export interface Chosen {
  /** The variable. */
  variable: string;
  /** The share of folds whose set has it. */
  share: number;
  /** The share whose set has it, or one of its stand-ins. */
  withStandIns: number;
}

/** How the best set of one size does on held-out rows. Each fold finds a set of its own. */
export interface Size {
  /** The number of variables. */
  size: number;
  /** The mean CRPS. */
  crps: number;
  /** That CRPS less the CRPS on all candidates, on the same rows. */
  difference: number;
  /** The lower end of a 95% interval for that difference. It allows for the rows, and for how much selections differ. */
  low: number;
  /** The upper end of that interval. */
  high: number;
  /** The variables that the folds chose, the commonest first. */
  variables: Chosen[];
}

/** One held-out part of a group. */
export interface Fold {
  /** Its name, such as a year. It is absent if the group could not be divided. */
  fold?: string;
  /** Why it has no scores. */
  error?: string;
  /** True if its run broke. It is absent if its data were merely unfit. */
  failed?: boolean;
  /** How many rows were scored. */
  rows?: number;
  /** Each method's mean CRPS. */
  crps?: Record<string, number>;
  /** The variables that each method used. */
  variables?: Record<string, string[]>;
}

/** One group's part of a study. */
export interface StudyGroup {
  /** The group's cell in each column of `by`. */
  key: Record<string, string>;
  /** How many of its rows were scored. */
  rows: number;
  /** Each method's scores in this group. */
  summary: Record<string, Scores>;
  /** Each pair of methods in this group. */
  differences: Difference[];
  /** Its own `sizes`, if there are several groups. */
  sizes?: Omit<Size, 'variables'>[];
  /** Its folds. */
  folds: Fold[];
  /** Each method's effect of the first selected variable, from the last fold that selected one. */
  effects: Record<string, Effect>;
  /** The errors of the `minus` forecast, if there is one. */
  errors?: ForecastErrors;
}

/** The groups that share one value of a `by` column, taken together. */
export interface Margin {
  /** The column of `by`. */
  column: string;
  /** Its cell. */
  value: string;
  /** How many rows were scored. */
  rows: number;
  /** Each method's scores on those rows. */
  summary: Record<string, Scores>;
  /** Each pair of methods on those rows. */
  differences: Difference[];
}

/** The result of a study. All methods are scored on the same held-out rows. */
export interface StudyResult {
  /** Tells this result from the other kinds. */
  kind?: 'study';
  /** The version of this layout. */
  format: Format;
  /** Each method's scores over all groups. */
  summary: Record<string, Scores>;
  /** How many rows were scored. */
  rows: number;
  /** The variables that the methods could use. */
  candidates: string[];
  /** Each pair of methods over all groups. */
  differences: Difference[];
  /** Each method's calibration over all groups. */
  calibration: Record<string, Calibration>;
  /** How often the methods that choose variables used each one. */
  frequencies: {
    /** The method. */
    method: string;
    /** The variable. */
    variable: string;
    /** The share of all folds in which it was used. */
    share: number;
    /** The share in which it or one of its stand-ins was. Only `selected` has this, and only where there are `sizes`. */
    withStandIns?: number;
  }[];
  /** The best set of each size against all candidates. It takes the methods `selected` and `full`. */
  sizes?: Size[];
  /** The groups. Without `by` there is one. */
  groups: StudyGroup[];
  /** Each value of each `by` column, if there are several columns. A result of format 1 has none. */
  margins?: Margin[];
  /** With `adapt`, the held-out observations that a broken gauge may have made. */
  suspects?: {
    /** Its group. */
    key: Record<string, string>;
    /** Its row in the data, counted from 1. */
    row: number;
    /** Its date, with the time of day if it has one. */
    time: string;
    /** Its value. */
    observed: number;
    /** It is `stuck` at the value before it, or far `off`. */
    reason: 'stuck' | 'off';
  }[];
  /** What may make the result less trustworthy. */
  warnings: string[];
  /** Every choice that shaped the result. */
  settings: Record<string, unknown>;
  /** A hash of the columns in use. */
  dataHash: string;
  /** The release of forestep that made it. */
  version: string;
}
