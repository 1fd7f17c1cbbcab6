import { option, text, texts, toggle } from '@forestep/core';
import * as z from 'zod';

export const responseOptions = z.object({
  target: option(text(), 'COL', 'the column to predict: numbers, or two labels such as yes and no'),
  minus: option(text().optional(), 'COL', 'a forecast of the target; the forest then models its error'),
  time: option(
    text().optional(),
    'COL',
    'dates or numbers that order the rows, or columns such as YEAR,MO,DY that make a time; neighbouring times are sampled together',
  ),
  blockBy: option(
    text().optional(),
    'COL',
    'rows with the same value, such as a site, are sampled and left out together',
  ),
  weights: option(text().optional(), 'COL', 'how much each row counts, in the forecast and in the risk'),
});

export const candidateOptions = z.object({
  candidates: option(texts().optional(), 'COLS', 'the columns to choose from (default: all others)'),
  exclude: option(texts().optional(), 'COLS', 'columns to leave out'),
  start: option(texts().optional(), 'COLS', 'columns that are always in'),
  together: option(
    texts().optional(),
    'NAME=COLS',
    'columns that enter as one candidate, as in wind=u,v or sin1,cos1; repeat the flag for each set',
  ),
  by: option(texts().optional(), 'COLS', 'make one model for each group of rows'),
  site: option(
    text().optional(),
    'COL',
    'the stations of one pooled model: a category that is always in, and may have new levels later',
  ),
  fallback: toggle('with --by, also fit one pooled model, which answers for groups that are new or too small'),
});

export type DataOptions = z.output<typeof responseOptions> &
  Partial<z.output<typeof candidateOptions>> & { adapt?: string };
