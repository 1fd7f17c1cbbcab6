// The options of each verb, put together from those of the packages.

import { redisOptions } from '@forestep/cluster/options';
import { numbers, option, quantileLevels, text, texts, wholeNumber } from '@forestep/core';
import { featureOptions } from '@forestep/features';
import { candidateOptions, responseOptions } from '@forestep/plan';
import type { Hooks } from '@forestep/runs';
import { forestOptions, procedureOptions, stabilityOptions } from '@forestep/stepwise';
import { experimentOptions as ownExperimentOptions, studyOptions as ownStudyOptions } from '@forestep/study';
import { readOptions } from '@forestep/table';
import * as z from 'zod';

export const whereOptions = z.object({
  threads: option(wholeNumber(1, 1024).optional(), 'N', 'threads to fit on (default: one for each core)'),
  out: option(text().optional(), 'DIR', 'a folder for the results; the same command resumes from it'),
  ...redisOptions.shape,
});

export const runsOptions = redisOptions;
export const resultOptions = redisOptions.extend({ out: whereOptions.shape.out });

const config = option(text().optional(), 'FILE', 'a JSON file of options, named as in the library; flags override it');

export const selectOptions = z.object({
  ...responseOptions.shape,
  ...candidateOptions.shape,
  ...forestOptions.shape,
  ...procedureOptions.shape,
  ...stabilityOptions.shape,
  ...featureOptions.shape,
  ...whereOptions.shape,
  ...readOptions.shape,
  config,
});

export const studyOptions = selectOptions
  .omit({ stability: true })
  .extend({ time: option(text(), 'COL', 'the dates, or numbers that order the rows'), ...ownStudyOptions.shape });

export const experimentOptions = z.object({
  ...ownExperimentOptions.shape,
  trees: forestOptions.shape.trees,
  seed: forestOptions.shape.seed,
  ...whereOptions.shape,
});

export const featuresOptions = z.object({
  time: option(text().optional(), 'COL', 'the dates, for --harmonics and --season'),
  ...featureOptions.shape,
  ...readOptions.shape,
  config,
});

export const effectOptions = z.object({
  variable: option(text(), 'COL', 'the variable that changes'),
  at: option(
    texts().optional(),
    'NAME=VALUE',
    'hold another variable at this value (default: its value in a typical row)',
  ),
  group: option(texts().optional(), 'LIST', "the group's values of --by, for a model that has groups"),
});

export const reportOptions = z.object({
  out: option(
    text().optional(),
    'FILE',
    'the HTML file to write, or - for standard output (default: report.html beside the result)',
  ),
});

export const riskOptions = z.object({
  ...responseOptions.shape,
  variables: option(texts(), 'COLS', 'the variables of the forest'),
  exclude: candidateOptions.shape.exclude,
  ...forestOptions.shape,
  ...featureOptions.shape,
  threads: whereOptions.shape.threads,
  ...readOptions.shape,
});

export const predictOptions = z.object({
  quantiles: option(quantileLevels(999).prefault(9), 'LEVELS', 'quantile levels: a count or a list (default: 9)'),
  above: option(numbers().optional(), 'LIST', 'add the probability that the target exceeds each of these'),
  keep: option(texts().optional(), 'COLS', 'columns to copy to the output, such as the date'),
  threads: option(wholeNumber(1, 1024).optional(), 'N', 'threads for a file of many rows (default: one for each core)'),
  ...readOptions.shape,
});

export interface Listeners extends Hooks {
  /** Hears of problems as soon as they are known, and of things such as a resumed run. */
  onNotice?: (message: string, kind: 'warning' | 'info') => void;
}

/** With a `config` file, even the required options may come from there. */
type Configurable<Options> = (Options | (Partial<Options> & { config: string })) & Listeners;

export type SelectOptions = Configurable<z.input<typeof selectOptions>>;
export type StudyOptions = Configurable<z.input<typeof studyOptions>>;
export type ExperimentOptions = z.input<typeof experimentOptions> & Listeners;
export type FeaturesOptions = z.input<typeof featuresOptions> & Listeners;
export type EffectOptions = z.input<typeof effectOptions>;
export type RiskOptions = z.input<typeof riskOptions> & Listeners;
export type PredictOptions = z.input<typeof predictOptions> & Listeners;
export type InspectOptions = z.input<typeof readOptions> & Listeners;
export type RunsOptions = z.input<typeof runsOptions> & Listeners;
export type ResultOptions = z.input<typeof resultOptions> & Listeners;
