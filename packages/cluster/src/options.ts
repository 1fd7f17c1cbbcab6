// These options are kept apart from the rest of the package, so that help and local runs never load a Redis client.
import { option, text, texts, wholeNumber } from '@forestep/core';
import * as z from 'zod';

const prefixError = 'must be up to 64 letters, digits, dots, dashes or underscores';

export const redisOptions = z.object({
  redis: option(
    text().optional(),
    'URL',
    "the cluster's Redis, as redis://user:password@host:port, rediss:// for TLS, or redis+sentinel://host:port,host:port/primary (default: FORESTEP_REDIS_URL)",
  ),
  prefix: option(
    z
      .string({ error: prefixError })
      .regex(/^[\w.-]{1,64}$/, prefixError)
      .optional(),
    'NAME',
    'the start of every Redis key, so that teams can share a server (default: FORESTEP_PREFIX, or forestep)',
  ),
});

const URGENT = 100;

export const priorityOption = option(
  z
    .union([z.boolean(), wholeNumber(1, 10_000)], { error: 'must be a whole number from 1 to 10000, or have no value' })
    .transform((given) => (typeof given === 'number' ? given : given ? URGENT : undefined))
    .optional(),
  '[N]',
  `on a cluster, give this run N times the usual share of the workers; without N, ${URGENT}`,
);

const seconds = wholeNumber(1, 1e8).optional();

export const serviceOptions = redisOptions.extend({
  healthPort: option(
    wholeNumber(0, 65_535).optional(),
    'N',
    'serve /healthz and /metrics on this port; 0 picks a free one',
  ),
  healthHost: option(text().default('127.0.0.1'), 'HOST', 'the address for --health-port'),
  drain: option(wholeNumber(0, 3600).default(20), 'N', 'seconds to finish the work in hand after SIGTERM'),
  logLevel: option(
    z.enum(['debug', 'info', 'warn', 'error'], { error: 'must be debug, info, warn or error' }).default('info'),
    'LEVEL',
    'debug logs every fit',
  ),
});

export const schedulerOptions = serviceOptions.extend({
  keepHours: option(
    z.number({ error: 'must be a number above 0' }).positive('must be a number above 0').default(168),
    'X',
    'hours for which finished runs are kept',
  ),
});

export const workerOptions = serviceOptions.extend({
  threads: option(wholeNumber(1, 1024).optional(), 'N', 'fits at a time (default: one for each core that it may use)'),
  idleExit: option(seconds, 'SECONDS', 'exit after this long without work'),
  lifetime: option(seconds, 'SECONDS', 'finish or hand back all fits, and exit, within this long of starting'),
  awayExit: option(
    seconds,
    'SECONDS',
    'exit with code 1 once Redis has been away this long (default: --idle-exit; with only --lifetime, 300; otherwise never)',
  ),
  allowRead: option(
    texts().optional(),
    'PLACE',
    'a folder or s3://bucket/prefix under which the worker may read tables in place; repeat the flag, or separate places by commas (default: FORESTEP_ALLOW_READ, or none)',
  ),
  cacheMb: option(wholeNumber(1, 1_000_000).default(128), 'N', 'megabytes of columns to keep between fits'),
  fitMinutes: option(
    z
      .number({ error: 'must be a number above 0' })
      .positive('must be a number above 0')
      .max(30_000, 'must be at most 30000')
      .default(120),
    'X',
    'a fit that takes longer is ended and counts as failed',
  ),
});

export type RedisOptions = z.output<typeof redisOptions>;
export type ServiceOptions = z.output<typeof serviceOptions>;
export type SchedulerOptions = z.output<typeof schedulerOptions>;
export type WorkerOptions = z.output<typeof workerOptions>;

export function findRedisUrl({ redis }: RedisOptions): string | undefined {
  return redis ?? (process.env.FORESTEP_REDIS_URL || undefined);
}
