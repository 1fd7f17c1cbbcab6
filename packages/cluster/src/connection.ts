import { errorMessage } from '@forestep/core';
import { RunError } from '@forestep/runs';
import { Redis, type RedisOptions } from 'ioredis';
import type { Address } from './address.js';
import { explainRefusal } from './replies.js';

const CONNECT_MS = 3000;
/** A connection that answers nothing for this long is cut. It exceeds the 10 s for which BullMQ may block. */
const SILENCE_MS = 12_000;

function tolerateRefusal(error: unknown): string {
  if (/NOPERM|unknown command/.test(errorMessage(error))) return '';
  throw error;
}

/**
 * ioredis is ready once INFO says that the server has loaded its data. Where INFO is denied or renamed, it now gives an
 * empty text, also on the copies with which BullMQ waits for jobs.
 */
function withOptionalInfo(redis: Redis): Redis {
  const [info, duplicate] = [redis.info.bind(redis), redis.duplicate.bind(redis)];
  return Object.assign(redis, {
    info(callback?: (error: unknown, text?: string) => void): Promise<unknown> {
      const text = info().catch(tolerateRefusal);
      return callback ? text.then((own) => callback(null, own), callback) : text;
    },
    duplicate: (override?: Partial<RedisOptions>) => withOptionalInfo(duplicate(override) as Redis),
  });
}

/**
 * Both kinds reconnect by themselves. While Redis is away, a patient connection holds its commands, as services
 * need, and any other refuses them, so that a person gets an answer.
 */
export function createConnection({ client }: Address, patient: boolean): Redis {
  const redis = new Redis({
    ...client,
    // BullMQ's scripts and ours are written for the flat replies of RESP2.
    protocol: 2,
    connectTimeout: CONNECT_MS,
    socketTimeout: SILENCE_MS,
    keepAlive: 5000,
    disconnectTimeout: 100,
    retryStrategy: (attempt) => Math.min(100 * attempt, 1000),
    sentinelRetryStrategy: (attempt) => Math.min(100 * attempt, 1000),
    sentinelReconnectStrategy: () => 1000,
    maxLoadingRetryTime: 500,
    // Otherwise these are the first commands, and a server's reason for turning us away is lost with their replies.
    disableClientInfo: true,
    // After a failover the name leads to the new primary, while this connection still leads to the old one.
    reconnectOnError: ({ message }) => /\bREADONLY\b/.test(message),
    enableOfflineQueue: patient,
    maxRetriesPerRequest: patient ? null : 0,
  });
  // Errors reach callers through their commands. Without a listener ioredis would print them, password and all.
  return withOptionalInfo(redis.on('error', () => {}));
}

function adviceFor(reason: string, { client }: Address): string {
  if (client.sentinels) return "Check the sentinels' addresses, and the primary's name.";
  if (reason.startsWith('ERR')) return 'Try again, or ask who runs it.';
  if (/refused|ENOTFOUND/i.test(reason)) return 'Check the URL, or start one with "forestep up".';
  return `Check the URL, and use ${client.tls ? 'redis:// if it has no TLS' : 'rediss:// if it needs TLS'}.`;
}

/** Connects or fails within a few seconds. */
export async function connect(address: Address): Promise<Redis> {
  const redis = createConnection(address, false);
  let timer: NodeJS.Timeout | undefined;
  try {
    await new Promise((resolve, reject) => {
      const silence = (): Error =>
        new Error(`it does not answer${redis.status === 'connect' ? ', or is still loading its data' : ''}`);
      timer = setTimeout(() => reject(silence()), CONNECT_MS);
      redis.once('ready', resolve).once('error', reject);
    });
    return redis;
  } catch (error) {
    redis.disconnect();
    const reason = errorMessage(error) || 'the connection was refused';
    throw (
      explainRefusal(error, address) ??
      new RunError(`Cannot reach Redis at ${address.name}: ${reason}. ${adviceFor(reason, address)}`)
    );
  } finally {
    clearTimeout(timer);
  }
}
