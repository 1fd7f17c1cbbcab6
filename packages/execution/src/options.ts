import { priorityOption, redisOptions } from '@forestep/cluster/options';
import { option, text, toggle, wholeNumber } from '@forestep/core';
import * as z from 'zod';

export const whereOptions = z.object({
  threads: option(wholeNumber(1, 1024).optional(), 'N', 'threads to fit on (default: one for each core)'),
  out: option(text().optional(), 'DIR', 'a folder for the results; the same command resumes from it'),
  ...redisOptions.shape,
  priority: priorityOption,
  shared: toggle(
    'on a cluster, let the workers read huge Parquet files themselves, at the same path; S3 is always read so',
  ),
});
