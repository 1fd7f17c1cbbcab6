// The options of each verb, put together from those of the packages.
import { redisOptions } from '@forestep/cluster/options';
import { numbers, option, quantileLevels, text, texts, wholeNumber } from '@forestep/core';
import { candidateOptions, responseOptions } from '@forestep/plan';
import type { Hooks } from '@forestep/runs';
import { forestOptions, procedureOptions } from '@forestep/stepwise';
import { readOptions } from '@forestep/table';
import * as z from 'zod';

export const whereOptions = z.object({
  threads: option(wholeNumber(1, 1024).optional(), 'N', 'threads to fit on (default: one for each core)'),
  out: option(text().optional(), 'DIR', 'a folder for the results; the same command resumes from it'),
  ...redisOptions.shape,
});

export const runsOptions = redisOptions;
export const resultOptions = redisOptions.extend({ out: whereOptions.shape.out });

export const selectOptions = z.object({
  ...responseOptions.shape,
  ...candidateOptions.shape,
  ...forestOptions.shape,
  ...procedureOptions.shape,
  ...whereOptions.shape,
  ...readOptions.shape,
});

export const riskOptions = z.object({
  ...responseOptions.shape,
  variables: option(texts(), 'COLS', 'the variables of the forest'),
  ...forestOptions.shape,
  threads: whereOptions.shape.threads,
  ...readOptions.shape,
});

export const predictOptions = z.object({
  quantiles: option(quantileLevels(999).prefault(9), 'LEVELS', 'quantile levels: a count or a list (default: 9)'),
  above: option(numbers().optional(), 'LIST', 'add the probability that the target exceeds each of these'),
  keep: option(texts().optional(), 'COLS', 'columns to copy to the output, such as the date'),
  ...readOptions.shape,
});

export interface Listeners extends Hooks {
  /** Hears of problems as soon as they are known, and of things such as a resumed run. */
  onNotice?: (message: string, kind: 'warning' | 'info') => void;
}

export type SelectOptions = z.input<typeof selectOptions> & Listeners;
export type RiskOptions = z.input<typeof riskOptions> & Listeners;
export type PredictOptions = z.input<typeof predictOptions> & Listeners;
export type InspectOptions = z.input<typeof readOptions> & Listeners;
export type RunsOptions = z.input<typeof runsOptions> & Listeners;
export type ResultOptions = z.input<typeof resultOptions> & Listeners;
