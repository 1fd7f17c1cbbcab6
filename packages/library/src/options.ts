// The options of each verb are put together here, from those of the packages.

import { priorityOption, redisOptions } from '@forestep/cluster/options';
import { numbers, option, quantileLevels, text, texts, toggle, wholeNumber } from '@forestep/core';
import { featureOptions } from '@forestep/features';
import type { Model } from '@forestep/runs';
import { candidateOptions, responseOptions } from '@forestep/specs';
import { forestOptions, procedureOptions, stabilityOptions } from '@forestep/stepwise';
import { experimentOptions as ownExperimentOptions, studyOptions as ownStudyOptions } from '@forestep/study';
import { readOptions } from '@forestep/table';
import * as z from 'zod';

export const whereOptions = z.object({
  threads: option(wholeNumber(1, 1024).optional(), 'N', 'threads to fit on (default: one for each core)'),
  out: option(text().optional(), 'DIR', 'a folder for the results; the same command resumes from it'),
  ...redisOptions.shape,
  priority: priorityOption,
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

export const studyOptions = selectOptions.omit({ stability: true }).extend({
  time: option(
    text().optional(),
    'COL',
    'the dates, or numbers that order the rows; required except with --folds blocks',
  ),
  ...ownStudyOptions.shape,
});

export const fitOptions = z.object({
  ...responseOptions.shape,
  target: option(text().optional(), 'COL', 'the column to predict'),
  variables: option(texts().optional(), 'COLS', 'the variables of the model'),
  like: option(
    z
      .custom<string | Model>(
        (value) => (typeof value === 'string' ? value !== '' : Boolean((value as Model)?.header)),
        {
          error: 'must be a path, or the "model" of a result',
        },
      )
      .optional(),
    'MODEL',
    'take the variables, groups and options from this saved model',
  ),
  by: candidateOptions.shape.by,
  ...forestOptions.shape,
  finalTrees: procedureOptions.shape.finalTrees,
  ...featureOptions.shape,
  ...whereOptions.shape,
  ...readOptions.shape,
  config,
});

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

export const inspectOptions = z.object({
  time: option(text().optional(), 'COL', 'the time, to see it as other commands read it; several columns make one'),
  ...readOptions.shape,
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
  threads: option(
    wholeNumber(1, 1024).optional(),
    'N',
    'the most threads to use; one forest never needs more than one',
  ),
  ...readOptions.shape,
});

export const predictOptions = z.object({
  quantiles: option(quantileLevels(999).prefault(9), 'LEVELS', 'quantile levels: a count or a list (default: 9)'),
  above: option(numbers().optional(), 'LIST', 'add the probability that the target exceeds each of these'),
  below: option(numbers().optional(), 'LIST', 'add the probability that the target is less than each of these'),
  mean: toggle("add the forecast's mean"),
  draws: option(wholeNumber(1, 100_000).optional(), 'N', 'add this many random draws from each forecast'),
  seed: option(wholeNumber(0, Number.MAX_SAFE_INTEGER).default(1), 'N', 'the seed of the draws'),
  scenarios: option(text().optional(), 'NAME', 'add calibrated members in the rank order of this raw ensemble'),
  explain: toggle('add how much each variable moved the median and the 80% width from the typical forecast'),
  keep: option(texts().optional(), 'COLS', 'columns to copy to the output as they are written, such as the date'),
  strict: toggle(
    'fail on new gaps, unseen levels, values far outside the training range, and rows that would be blank',
  ),
  threads: option(wholeNumber(1, 1024).optional(), 'N', 'threads for a file of many rows (default: one for each core)'),
  ...readOptions.shape,
});

export const scoreOptions = z.object({
  time: option(text().optional(), 'COL', "the dates, for the scores by month (default: the model's)"),
  weights: option(text().optional(), 'COL', 'how much each row counts'),
  observations: featureOptions.shape.observations,
  on: featureOptions.shape.on,
  out: option(text().optional(), 'DIR', 'a folder for report.html, scores.csv and score.json, or an .html file'),
  threads: predictOptions.shape.threads,
  ...readOptions.shape,
});
