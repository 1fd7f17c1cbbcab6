import { redisOptions, schedulerOptions, workerOptions } from '@forestep/cluster/options';
import { option, text, wholeNumber } from '@forestep/core';
import type * as z from 'zod';

export const upOptions = redisOptions.extend({
  dir: option(text().default('.forestep'), 'DIR', "the folder for the local Redis's data"),
  redisPort: option(
    wholeNumber(0, 65_535).optional(),
    'N',
    'the port of the local Redis; 0 picks a free one (default: 7379 if it is free)',
  ),
  port: option(
    wholeNumber(0, 65_535).optional(),
    'N',
    'the port of the dashboard; 0 picks a free one (default: 7380 if it is free)',
  ),
  threads: workerOptions.shape.threads,
  allowRead: workerOptions.shape.allowRead,
  keepHours: schedulerOptions.shape.keepHours,
  drain: workerOptions.shape.drain,
});

export type UpOptions = z.output<typeof upOptions>;
