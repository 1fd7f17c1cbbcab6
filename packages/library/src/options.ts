// The options of each verb are put together here, from those of the packages.

import { redisOptions } from '@forestep/cluster/options';
import { option, quantileLevels, splitAtCommas, text, texts, toggle, wholeNumber } from '@forestep/core';
import { whereOptions } from '@forestep/execution/options';
import { featureOptions } from '@forestep/features';
import type { Model } from '@forestep/runs';
import { experimentOptions as ownExperimentOptions } from '@forestep/simulation';
import { candidateOptions, responseOptions } from '@forestep/specs';
import { forestOptions, procedureOptions, stabilityOptions } from '@forestep/stepwise';
import { studyOptions as ownStudyOptions } from '@forestep/study';
import { type Data, readOptions } from '@forestep/table';
import * as z from 'zod';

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

export const studyOptions = selectOptions.omit({ stability: true, fallback: true }).extend({
  time: option(text().optional(), 'COL', 'the dates, or numbers that order the rows; without it, the folds are random'),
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
  update: toggle("with --like, refit or add the groups that the data have, and keep the model's other groups"),
  by: candidateOptions.shape.by,
  site: candidateOptions.shape.site,
  fallback: candidateOptions.shape.fallback,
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
  time: option(text().optional(), 'COL', 'the dates, for --harmonics, --calendar and --season'),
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
  group: option(
    texts().optional(),
    'LIST',
    'write the whole report of the group with these values of --by, by default as report-LIST.html',
  ),
  figures: option(text().optional(), 'DIR', "also write each of the report's pictures into this folder, as SVG"),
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

/** Accepts numbers and names of columns: one, a list, or text with commas. */
function thresholds(): z.ZodType<(number | string)[], number | string | readonly (number | string)[]> {
  const error = 'must be a number, a column, or a list of these';
  const item = z.union([z.number(), z.string()]);
  const read = (word: string): number | string => (Number.isNaN(Number(word)) ? word : Number(word));
  return z
    .union([item, z.array(item).readonly()], { error })
    .transform((value) => [...new Set(splitAtCommas([value].flat().map(String)).map(read))])
    .refine((list) => list.length > 0 && list.every((own) => typeof own === 'string' || Number.isFinite(own)), {
      error,
    });
}

const site = option(
  text().optional(),
  'COL',
  "the stations, each of which has errors of its own (default: the model's)",
);

export const predictOptions = z.object({
  quantiles: option(quantileLevels(999).prefault(9), 'LEVELS', 'quantile levels: a count or a list (default: 9)'),
  above: option(
    thresholds().optional(),
    'LIST',
    'add the probability that the target exceeds each of these numbers or columns',
  ),
  below: option(
    thresholds().optional(),
    'LIST',
    'add the probability that the target is less than each of these numbers or columns',
  ),
  mean: toggle("add the forecast's mean"),
  draws: option(wholeNumber(1, 100_000).optional(), 'N', 'add this many random draws from each forecast'),
  seed: option(wholeNumber(0, Number.MAX_SAFE_INTEGER).default(1), 'N', 'the seed of the draws'),
  scenarios: option(text().optional(), 'NAME', 'add calibrated members in the rank order of this raw ensemble'),
  explain: toggle('add how much each variable moved the median and the 80% width from the typical forecast'),
  keep: option(texts().optional(), 'COLS', 'columns to copy to the output as they are written, such as the date'),
  recent: option(
    z
      .custom<Data>(
        (value) => (typeof value === 'string' ? value !== '' : typeof value === 'object' && value !== null),
        { error: 'must be the path of a file, or a table' },
      )
      .optional(),
    'FILE',
    "earlier rows with their observations; the model's errors on them correct each forecast's level and width",
  ),
  corrections: toggle(
    'with --recent, add how far the median was shifted, and by what factor the forecast was stretched',
  ),
  suspects: option(text().optional(), 'FILE', 'with --recent, list the suspect observations in this CSV file'),
  trustObservations: studyOptions.shape.trustObservations,
  time: option(text().optional(), 'COL', "the dates that the forecasts are for, for --recent (default: the model's)"),
  site,
  status: toggle(
    'add a column that is ok or says what is doubtful, and write every row; --strict then blanks doubtful rows',
  ),
  strict: toggle(
    'fail on new gaps, unseen levels, values far outside the training range, and rows that would be blank',
  ),
  out: option(
    text().optional(),
    'FILE',
    'write the forecasts to this file: as Parquet if its name ends in .parquet, and else as CSV',
  ),
  threads: option(wholeNumber(1, 1024).optional(), 'N', 'threads for a file of many rows (default: one for each core)'),
  ...readOptions.shape,
});

export const scoreOptions = z.object({
  time: option(text().optional(), 'COL', "the dates, for the scores by month and for --adapt (default: the model's)"),
  site,
  by: option(
    texts().optional(),
    'COLS',
    "score each group of rows with the same cells (default: the model's groups and sites)",
  ),
  adapt: option(
    text().optional(),
    'DELAY',
    'replay the correction by recent errors, with observations at least this old: 2d, 36h, or a column of lead times in hours',
  ),
  above: option(
    thresholds().optional(),
    'LIST',
    'score the probability that the target exceeds each of these numbers or columns',
  ),
  below: option(
    thresholds().optional(),
    'LIST',
    'score the probability that the target is less than each of these numbers or columns',
  ),
  against: option(
    texts().optional(),
    'NAME=COLS',
    "compare with another system's quantiles, members or single forecast, as in mos='mos_q*'; repeat the flag for each",
  ),
  trustObservations: predictOptions.shape.trustObservations,
  weights: option(text().optional(), 'COL', 'how much each row counts'),
  observations: featureOptions.shape.observations,
  on: featureOptions.shape.on,
  out: option(
    text().optional(),
    'DIR',
    'a folder for report.html, scores.csv, suspects.csv and score.json, or an .html file',
  ),
  threads: predictOptions.shape.threads,
  ...readOptions.shape,
});
