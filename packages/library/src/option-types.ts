// Written from the option schemas by "npm run generate". Do not edit.
import type { Model } from '@forestep/runs';
import type { CustomLoss } from '@forestep/stepwise';
import type { Data } from '@forestep/table';
import type { Listeners } from '@forestep/execution/listeners';

/** What is predicted, and how the rows depend on each other. */
export interface ResponseOptions {
  /** The column to predict: numbers, or two labels such as yes and no. */
  target: string;
  /** A forecast of the target; the forest then models its error. */
  minus?: string;
  /**
   * Dates or numbers that order the rows, or columns such as YEAR,MO,DY that make a time; neighbouring times are
   * sampled together.
   */
  time?: string;
  /** Rows with the same value, such as a site, are sampled and left out together. */
  blockBy?: string;
  /** How much each row counts, in the forecast and in the risk. */
  weights?: string;
}

/** Which columns may be selected. */
export interface CandidateOptions {
  /** The columns to choose from (default: all others). */
  candidates?: string | readonly string[];
  /** Columns to leave out. */
  exclude?: string | readonly string[];
  /** Columns that are always in. */
  start?: string | readonly string[];
  /** Columns that enter as one candidate, as in wind=u,v or sin1,cos1; repeat the flag for each set. */
  together?: string | readonly string[];
  /** Make one model for each group of rows. */
  by?: string | readonly string[];
  /** The stations of one pooled model: a category that is always in, and may have new levels later. */
  site?: string;
  /** With `by`, also fit one pooled model, which answers for groups that are new or too small. */
  fallback?: boolean;
}

/** How forests are grown and scored. */
export interface ForestOptions {
  /**
   * default; honest, which selects and forecasts with honest forests alone; or paper, the published procedure
   * (default: default).
   */
  preset?: 'default' | 'honest' | 'paper';
  /** The most trees in each candidate's forest (default: 100; honest and risk: 500; paper: 1000). */
  trees?: number;
  /** A node with at most this many growing rows is a leaf (default: auto; paper: 1). */
  nodeSize?: number | 'auto';
  /** The share of rows that each tree draws (default: 0.5). */
  sampleFraction?: number;
  /** Variables tried at a split (default: all). */
  mtry?: number;
  /** The quantile levels of the risk: a count or a list (default: 9). */
  quantiles?: number | string | readonly (number | string)[];
  /**
   * The levels that make classes in a node (default: those of the risk; honest and risk: 0.1,0.5,0.9 unless you
   * set those or the node size).
   */
  splitQuantiles?: number | string | readonly (number | string)[];
  /**
   * What to minimize: crps, squared, quantile:0.9, upper:0.8, lower:0.2 or interval:0.8, with any level (default:
   * crps).
   */
  loss?: string | CustomLoss;
  /** The target's limits, as in 0, or 0,100; or none (default: an end at which it piles up). */
  bounds?: string | readonly (number | null | undefined)[];
  /** The most rows that one tree draws, or all (default: 10000; paper: all). */
  maxSample?: number | 'all';
  /** The most rows on which risk is scored, or all (default: 20000; paper: all). */
  scoreRows?: number | 'all';
  /** The seed of all randomness (default: 1). */
  seed?: number;
}

/** When the selection stops. */
export interface ProcedureOptions {
  /** The level of the tests that accept a variable (default: 0.05). */
  alpha?: number;
  /**
   * Keep the smallest set whose risk is within this share of the best: 0.02 or 2%; off stops at the tests
   * (default: 1%; with `budget`, 0).
   */
  within?: number | string;
  /** Keep the best set of this many variables, with those of `start`. */
  size?: number;
  /** Keep at least this many variables, even if fewer would do. */
  minSize?: number;
  /**
   * Keep the cheapest set that is good enough: prices as in a=3,'t2m.*=10','*=1', or a file with the columns name
   * and cost.
   */
  costs?: string | readonly string[] | Readonly<Record<string, number>>;
  /** With `costs`, keep the best set that this much buys. */
  budget?: number;
  /** Let at most this many variables enter. */
  maxSteps?: number;
  /** Shuffled copies that a winner must beat; 0 turns the check off (default: 20; paper: 0). */
  shadows?: number;
  /** Take no shortcuts: score every candidate at every step, and try to swap every variable. */
  thorough?: boolean;
  /** When no single candidate passes, try pairs before stopping. */
  pairs?: boolean;
  /** The most pairs to try at one step (default: 300). */
  pairBudget?: number;
  /** The most trees in each final forest (default: `trees` if given, otherwise 300; honest and paper: 1000). */
  finalTrees?: number;
}

/** Columns that are computed or joined before selecting. */
export interface FeatureOptions {
  /** An ensemble's members, as in t2m='t2m.*'; adds NAME_mean, _sd, _q25, _q50 and _q75. */
  members?: string | readonly string[];
  /** Add counts of members above these values, as in rain=0.1,5; without NAME= for every ensemble. */
  thresholds?: string | readonly string[];
  /** Add the sine and cosine of the day of the year in `time`, for a year and half a year. */
  harmonics?: boolean;
  /** Add hour_of_day and day_of_week from `time`, in the time's own zone. */
  calendar?: boolean;
  /** Columns or ensembles that are directions in degrees, such as of the wind; the target may be one. */
  angles?: string | readonly string[];
  /** A field's grid points; adds its principal components NAME_pc1 and so on. */
  field?: string | readonly string[];
  /** Principal components of each field (default: 3). */
  components?: number;
  /** Keep only these days of each year, as in 04-15:10-15. */
  season?: string;
  /** Join the columns of this file. */
  observations?: string;
  /**
   * The key columns for `observations`: a, or a=b where its name differs, or issue+lead=b (default: the columns in
   * both files, with the valid time).
   */
  on?: string | readonly string[];
}

/** Where the work runs, and where it is saved. */
export interface WhereOptions {
  /** Threads to fit on (default: one for each core). */
  threads?: number;
  /** A folder for the results; the same command resumes from it. */
  out?: string;
  /**
   * The cluster's Redis, as redis://user:password@host:port, rediss:// for TLS, or
   * redis+sentinel://host:port,host:port/primary (default: FORESTEP_REDIS_URL).
   */
  redis?: string;
  /** The start of every Redis key, so that teams can share a server (default: FORESTEP_PREFIX, or forestep). */
  prefix?: string;
  /** On a cluster, give this run N times the usual share of the workers; without N, 100. */
  priority?: boolean | number;
  /** On a cluster, let the workers read huge Parquet files themselves, at the same path; S3 is always read so. */
  shared?: boolean;
}

/** How the data are read. Each of these overrides a guess. */
export interface ReadOptions {
  /** Keep only the rows that pass, as in 'year>=2020' or 'site=A,B'; repeat the flag for each condition. */
  where?: string | readonly string[];
  /** text, jsonl, parquet, arrow, xlsx, netcdf or libsvm; by default the content tells. */
  format?: 'text' | 'jsonl' | 'parquet' | 'arrow' | 'xlsx' | 'netcdf' | 'libsvm';
  /** The encoding of text, such as utf-8, utf-16le or windows-1250. */
  encoding?: string;
  /** What separates cells: a character, "tab", or "space" for runs of blanks. */
  delimiter?: string;
  /** The decimal mark, "." or ","; the other one then groups thousands. */
  decimal?: '.' | ',';
  /** The line that holds the names, or 0 if none does. */
  headerLine?: number;
  /** The line on which the data start. */
  dataLine?: number;
  /**
   * Cells that mean missing: in one column, as in speed=99, or in all, in place of guessed codes such as -999;
   * "none" guesses none, and keeps NA as a level of `categories`.
   */
  missing?: string | readonly string[];
  /** The number that a cell stands for: in all columns, as in T=0.01 or '<1=0', or in one, as in rain:T=0.01. */
  readAs?: string | readonly string[];
  /** How to read 01/02/03: dmy, mdy or ymd. */
  dateOrder?: 'dmy' | 'mdy' | 'ymd';
  /** Columns to read as numbers. */
  numbers?: string | readonly string[];
  /** Columns to read as categories, such as numeric codes. */
  categories?: string | readonly string[];
  /** Columns to read as dates, such as Excel serials. */
  dates?: string | readonly string[];
  /**
   * The column that numbers the members of a long table, or NetCDF dimensions, to become columns; or "none"
   * (default: NetCDF's members, thresholds and quantiles).
   */
  spread?: string | readonly string[];
  /** The sheet of a workbook, by name or number (default: the first with data); or the file in a zip archive. */
  sheet?: string;
}

/** The options of `select`. */
export interface WholeSelectOptions extends ResponseOptions, CandidateOptions, ForestOptions, ProcedureOptions, FeatureOptions, WhereOptions, ReadOptions, Listeners {
  /** Repeat on this many random halves of the rows, and count how often each variable is chosen. */
  stability?: number;
  /** A JSON file of options, named as in the library; flags override it. */
  config?: string;
}

/** With a `config` file, even the `target` may come from there. */
export type SelectOptions = WholeSelectOptions | (Partial<WholeSelectOptions> & {
/** A JSON file of options, which may hold the required ones. */
config: string });

/** The options of `fit`. */
export interface FitOptions extends ForestOptions, FeatureOptions, WhereOptions, ReadOptions, Listeners {
  /** The column to predict. */
  target?: string;
  /** A forecast of the target; the forest then models its error. */
  minus?: string;
  /**
   * Dates or numbers that order the rows, or columns such as YEAR,MO,DY that make a time; neighbouring times are
   * sampled together.
   */
  time?: string;
  /** Rows with the same value, such as a site, are sampled and left out together. */
  blockBy?: string;
  /** How much each row counts, in the forecast and in the risk. */
  weights?: string;
  /** The variables of the model. */
  variables?: string | readonly string[];
  /** Take the variables, groups and options from this saved model. */
  like?: string | Model;
  /** With `like`, refit or add the groups that the data have, and keep the model's other groups. */
  update?: boolean;
  /** Make one model for each group of rows. */
  by?: string | readonly string[];
  /** The stations of one pooled model: a category that is always in, and may have new levels later. */
  site?: string;
  /** With `by`, also fit one pooled model, which answers for groups that are new or too small. */
  fallback?: boolean;
  /** The most trees in each final forest (default: `trees` if given, otherwise 300; honest and paper: 1000). */
  finalTrees?: number;
  /** A JSON file of options, named as in the library; flags override it. */
  config?: string;
}

/** The options of `study`. */
export interface WholeStudyOptions extends ForestOptions, ProcedureOptions, FeatureOptions, WhereOptions, ReadOptions, Listeners {
  /** The column to predict: numbers, or two labels such as yes and no. */
  target: string;
  /** A forecast of the target; the forest then models its error. */
  minus?: string;
  /** The dates, or numbers that order the rows; without it, the folds are random. */
  time?: string;
  /** Rows with the same value, such as a site, are sampled and left out together. */
  blockBy?: string;
  /** How much each row counts, in the forecast and in the risk. */
  weights?: string;
  /** The columns to choose from (default: all others). */
  candidates?: string | readonly string[];
  /** Columns to leave out. */
  exclude?: string | readonly string[];
  /** Columns that are always in. */
  start?: string | readonly string[];
  /** Columns that enter as one candidate, as in wind=u,v or sin1,cos1; repeat the flag for each set. */
  together?: string | readonly string[];
  /** Make one model for each group of rows. */
  by?: string | readonly string[];
  /** The stations of one pooled model: a category that is always in, and may have new levels later. */
  site?: string;
  /** A JSON file of options, named as in the library; flags override it. */
  config?: string;
  /**
   * year leaves out each year in turn; a number makes that many folds, which are stretches of `time` if there is
   * one; forward trains only on the past; blocks leaves out whole `blockBy` groups (default: year with `time`,
   * else blocks with `blockBy`, else 5).
   */
  folds?: 'year' | 'forward' | 'blocks' | number;
  /**
   * Any of selected, adapted, full, forest, ngr, backmse, decaying, none, ensemble (default: all but backmse;
   * ensemble needs `members`, adapted and decaying `adapt`, and full the default preset).
   */
  methods?: string | readonly string[];
  /** Also follow recent errors, with observations at least this old: 2d, 36h, or a column of lead times in hours. */
  adapt?: string;
  /** Take every observation as true, and check none for a broken gauge. */
  trustObservations?: boolean;
  /** The `members` family that forecasts the target (default: the first). */
  ensemble?: string;
  /** Regression forests in each step of backmse (default: 20). */
  backForests?: number;
  /** Trees in each of those forests (default: 2000). */
  backTrees?: number;
}

/** With a `config` file, even the `target` may come from there. */
export type StudyOptions = WholeStudyOptions | (Partial<WholeStudyOptions> & {
/** A JSON file of options, which may hold the required ones. */
config: string });

/** The options of `predict`. */
export interface PredictOptions extends ReadOptions, Listeners {
  /** Quantile levels: a count or a list (default: 9). */
  quantiles?: number | string | readonly (number | string)[];
  /** Add the probability that the target exceeds each of these numbers or columns. */
  above?: number | string | readonly (number | string)[];
  /** Add the probability that the target is less than each of these numbers or columns. */
  below?: number | string | readonly (number | string)[];
  /** Add the forecast's mean. */
  mean?: boolean;
  /** Add this many random draws from each forecast. */
  draws?: number;
  /** The seed of the draws (default: 1). */
  seed?: number;
  /** Add calibrated members in the rank order of this raw ensemble. */
  scenarios?: string;
  /** Add how much each variable moved the median and the 80% width from the typical forecast. */
  explain?: boolean;
  /** Columns to copy to the output as they are written, such as the date. */
  keep?: string | readonly string[];
  /** Earlier rows with their observations; the model's errors on them correct each forecast's level and width. */
  recent?: Data;
  /** With `recent`, add how far the median was shifted, and by what factor the forecast was stretched. */
  corrections?: boolean;
  /** With `recent`, list the suspect observations in this CSV file. */
  suspects?: string;
  /** Take every observation as true, and check none for a broken gauge. */
  trustObservations?: boolean;
  /** The dates that the forecasts are for, for `recent` (default: the model's). */
  time?: string;
  /** The stations, each of which has errors of its own (default: the model's). */
  site?: string;
  /** Add a column that is ok or says what is doubtful, and write every row; `strict` then blanks doubtful rows. */
  status?: boolean;
  /** Fail on new gaps, unseen levels, values far outside the training range, and rows that would be blank. */
  strict?: boolean;
  /** Write the forecasts to this file: as Parquet if its name ends in .parquet, and else as CSV. */
  out?: string;
  /** Threads for a file of many rows (default: one for each core). */
  threads?: number;
}

/** The options of `score`. */
export interface ScoreOptions extends ReadOptions, Listeners {
  /** The dates, for the scores by month and for `adapt` (default: the model's). */
  time?: string;
  /** The stations, each of which has errors of its own (default: the model's). */
  site?: string;
  /** Score each group of rows with the same cells (default: the model's groups and sites). */
  by?: string | readonly string[];
  /**
   * Replay the correction by recent errors, with observations at least this old: 2d, 36h, or a column of lead
   * times in hours.
   */
  adapt?: string;
  /** Score the probability that the target exceeds each of these numbers or columns. */
  above?: number | string | readonly (number | string)[];
  /** Score the probability that the target is less than each of these numbers or columns. */
  below?: number | string | readonly (number | string)[];
  /**
   * Compare with another system's quantiles, members or single forecast, as in mos='mos_q*'; repeat the flag for
   * each.
   */
  against?: string | readonly string[];
  /** Take every observation as true, and check none for a broken gauge. */
  trustObservations?: boolean;
  /** How much each row counts. */
  weights?: string;
  /** Join the columns of this file. */
  observations?: string;
  /**
   * The key columns for `observations`: a, or a=b where its name differs, or issue+lead=b (default: the columns in
   * both files, with the valid time).
   */
  on?: string | readonly string[];
  /** A folder for report.html, scores.csv, suspects.csv and score.json, or an .html file. */
  out?: string;
  /** Threads for a file of many rows (default: one for each core). */
  threads?: number;
}

/** The options of `risk`. */
export interface RiskOptions extends ResponseOptions, ForestOptions, FeatureOptions, ReadOptions, Listeners {
  /** The variables of the forest. */
  variables: string | readonly string[];
  /** Columns to leave out. */
  exclude?: string | readonly string[];
  /** The most threads to use; one forest never needs more than one. */
  threads?: number;
}

/** The options of `effect`. */
export interface EffectOptions {
  /** The variable that changes. */
  variable: string;
  /** Hold another variable at this value (default: its value in a typical row). */
  at?: string | readonly string[];
  /** The group's values of `by`, for a model that has groups. */
  group?: string | readonly string[];
}

/** The options of `features`. */
export interface FeaturesOptions extends FeatureOptions, ReadOptions, Listeners {
  /** The dates, for `harmonics`, `calendar` and `season`. */
  time?: string;
  /** A JSON file of options, named as in the library; flags override it. */
  config?: string;
}

/** The options of `inspect`. */
export interface InspectOptions extends ReadOptions, Listeners {
  /** The time, to see it as other commands read it; several columns make one. */
  time?: string;
}

/** The options of `experiment`. */
export interface ExperimentOptions extends WhereOptions, Listeners {
  /**
   * Reduced: models 0 to 3, rho 0.4 and 0.8, 500 and 1000 rows, 10 repeats; paper: the published grid (default:
   * reduced).
   */
  grid?: 'reduced' | 'paper';
  /** Simulation models, in place of the grid's. */
  models?: number | string | readonly (number | string)[];
  /** Correlations, in place of the grid's. */
  rho?: number | string | readonly (number | string)[];
  /** Sizes, in place of the grid's. */
  rows?: number | string | readonly (number | string)[];
  /** Data sets in each cell, in place of the grid's. */
  repeats?: number;
  /** Any of default, thorough, honest, paper, backmse (default: default, paper and backmse). */
  methods?: string | readonly string[];
  /** Regression forests in each step of backmse (default: 20). */
  backForests?: number;
  /** Trees in each of those forests (default: 2000). */
  backTrees?: number;
  /** The most trees in each candidate's forest (default: 100; honest and risk: 500; paper: 1000). */
  trees?: number;
  /** The seed of all randomness (default: 1). */
  seed?: number;
}

/** The options of `simulate`. */
export interface SimulateOptions {
  /** 0: noise; 1: shifts of the mean; 2: mean and spread; 3: an interaction (default: 2). */
  model?: number;
  /** Rows to make (default: 1000). */
  rows?: number;
  /** The correlation within each block of five columns (default: 0). */
  rho?: number;
  /** Columns besides y; models 1 to 3 need 11 (default: 25). */
  columns?: number;
  /** The seed (default: 1). */
  seed?: number;
}

/** The options of `runs`. */
export interface RunsOptions extends Listeners {
  /**
   * The cluster's Redis, as redis://user:password@host:port, rediss:// for TLS, or
   * redis+sentinel://host:port,host:port/primary (default: FORESTEP_REDIS_URL).
   */
  redis?: string;
  /** The start of every Redis key, so that teams can share a server (default: FORESTEP_PREFIX, or forestep). */
  prefix?: string;
}

/** The options of `result`. */
export interface ResultOptions extends Listeners {
  /**
   * The cluster's Redis, as redis://user:password@host:port, rediss:// for TLS, or
   * redis+sentinel://host:port,host:port/primary (default: FORESTEP_REDIS_URL).
   */
  redis?: string;
  /** The start of every Redis key, so that teams can share a server (default: FORESTEP_PREFIX, or forestep). */
  prefix?: string;
  /** A folder for the results; the same command resumes from it. */
  out?: string;
}
