import { option, text, texts, toggle, wholeNumber } from '@forestep/core';
import { TypedColumns } from '@forestep/table';
import * as z from 'zod';

export const featureOptions = z.object({
  members: option(
    texts().optional(),
    'NAME=COLS',
    "an ensemble's members, as in t2m='t2m.*'; adds NAME_mean, _sd, _q25, _q50 and _q75",
  ),
  thresholds: option(
    texts().optional(),
    'NAME=LIST',
    'add counts of members above these values, as in rain=0.1,5; without NAME= for every ensemble',
  ),
  harmonics: toggle('add the sine and cosine of the day of the year in --time, for a year and half a year'),
  calendar: toggle("add hour_of_day and day_of_week from --time, in the time's own zone"),
  angles: option(
    texts().optional(),
    'COLS',
    'columns or ensembles that are directions in degrees, such as of the wind; the target may be one',
  ),
  field: option(
    texts().optional(),
    'NAME=COLS',
    "a field's grid points; adds its principal components NAME_pc1 and so on",
  ),
  components: option(wholeNumber(1, 50).default(3), 'N', 'principal components of each field'),
  season: option(text().optional(), 'FROM:TO', 'keep only these days of each year, as in 04-15:10-15'),
  observations: option(
    z.union([text(), z.instanceof(TypedColumns)], { error: 'must be the path of a file' }).optional(),
    'FILE',
    'join the columns of this file',
  ),
  on: option(
    texts().optional(),
    'COLS',
    'the key columns for --observations: a, or a=b where its name differs, or issue+lead=b (default: the columns in both files, with the valid time)',
  ),
});

export type FeatureOptions = z.output<typeof featureOptions> & { time?: string };
