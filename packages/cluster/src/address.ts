import { readFileSync } from 'node:fs';
import { isIP } from 'node:net';
import { errorMessage, InputError, parseOptions } from '@forestep/core';
import type { RedisOptions as ClientOptions } from 'ioredis';
import { findRedisUrl, type RedisOptions, redisOptions } from './options.js';

export interface Address {
  /** The host and port, which are the only part of the URL that is ever shown. */
  name: string;
  prefix: string;
  client: Omit<ClientOptions, 'replyMapping'>;
}

const FORM =
  'redis://user:password@host:port/db, rediss:// for TLS, or redis+sentinel://user:password@host:port,host:port/primary/db. Percent-encode special characters in the password';

function readTlsOptions(url: URL, host: string): ClientOptions['tls'] {
  const files = ['ca', 'cert', 'key'].flatMap((name) => {
    const path = url.searchParams.get(name);
    try {
      return path === null ? [] : [[name, readFileSync(path)]];
    } catch (error) {
      throw new InputError(`--redis: cannot read the "${name}" file: ${errorMessage(error)}`);
    }
  });
  return { ...Object.fromEntries(files), servername: isIP(host) ? undefined : host };
}

function readUrl(given: string): Omit<Address, 'prefix'> {
  const url = URL.canParse(given) ? new URL(given) : undefined;
  const isEncoded = !/%(?![0-9a-f]{2})/i.test(given);
  if (!url?.hostname || !/^rediss?:$/.test(url.protocol) || !/^\/?\d*$/.test(url.pathname) || url.hash || !isEncoded) {
    throw new InputError(`The Redis URL must have the form ${FORM}.`);
  }
  if (
    [...url.searchParams.keys()].some((name) => url.protocol !== 'rediss:' || !['ca', 'cert', 'key'].includes(name))
  ) {
    throw new InputError('The Redis URL takes no parameters but ca, cert and key, and those only with rediss://.');
  }
  const host = url.hostname.replace(/^\[|\]$/g, '');
  const port = Number(url.port || 6379);
  return {
    name: `${url.hostname}:${port}`,
    client: {
      host,
      port,
      db: Number(url.pathname.slice(1)),
      username: decodeURIComponent(url.username) || undefined,
      password: decodeURIComponent(url.password) || undefined,
      tls: url.protocol === 'rediss:' ? readTlsOptions(url, host) : undefined,
    },
  };
}

const SENTINEL_URL = /^(rediss?)\+sentinel:\/\/([^/]*@)?([^/@]+)\/([\w.-]+)(\/\d*)?(?:\?(.*))?$/;

/** The user and password are those of the primary. The sentinels' own are parameters. */
function readSentinelUrl(given: string): Omit<Address, 'prefix'> {
  const [, scheme, user = '', hosts, primary, db = '', query] = SENTINEL_URL.exec(given) ?? [];
  if (!scheme) throw new InputError(`The Redis URL must have the form ${FORM}.`);
  const parameters = new URLSearchParams(query);
  const [sentinelUsername, sentinelPassword] = ['sentinelUsername', 'sentinelPassword'].map((name) => {
    const value = parameters.get(name) ?? undefined;
    parameters.delete(name);
    return value;
  });
  const each = hosts
    .split(',')
    .map((host) => readUrl(`${scheme}://${user}${/:\d+$/.test(host) ? host : `${host}:26379`}${db}?${parameters}`));
  const { host: _, port: __, tls: own, ...common } = each[0].client;
  const tls = typeof own === 'object' && { ...own, servername: undefined };
  return {
    name: `${each.map(({ name }) => name).join()}/${primary}`,
    client: {
      ...common,
      ...{ name: primary, sentinelUsername, sentinelPassword },
      sentinels: each.map(({ client: { host, port } }) => ({ host, port })),
      ...(tls && { tls, sentinelTLS: tls, enableTLSForSentinelMode: true }),
      // A primary that was cut off may still answer, so the sentinels' word counts.
      failoverDetector: true,
    },
  };
}

export function parseAddress(options: RedisOptions): Address {
  const given = findRedisUrl(options);
  if (!given)
    throw new InputError('Name the Redis server with --redis URL or FORESTEP_REDIS_URL. "forestep up" starts one.');
  const { prefix = 'forestep' } = parseOptions(redisOptions, {
    prefix: options.prefix ?? (process.env.FORESTEP_PREFIX || undefined),
  });
  return { prefix, ...(/^rediss?\+sentinel:/.test(given) ? readSentinelUrl(given) : readUrl(given)) };
}
