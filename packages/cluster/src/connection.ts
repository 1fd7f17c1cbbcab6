import { InputError, messageOf } from '@forestep/core';
import { RunError } from '@forestep/runs';
import { Redis } from 'ioredis';
import type { Address } from './address.js';

const CONNECT_MS = 3000;
/** A connection that answers nothing for this long is cut. It exceeds the 5 s for which BullMQ blocks. */
const SILENCE_MS = 12_000;

export function isOutOfMemory(error: unknown): boolean {
  return /\bOOM\b/.test(messageOf(error));
}

/** An answer that trying again will not change. */
export function refusalOf(error: unknown, { name }: Address): InputError | undefined {
  const message = messageOf(error);
  if (/WRONGPASS|NOAUTH|invalid password/i.test(message)) {
    return new InputError(
      `Redis at ${name} refused the user name or password. Give them in the URL, as redis://user:password@host:port.`,
    );
  }
  return /NOPERM|DB index|certificate/i.test(message)
    ? new InputError(`Redis at ${name} cannot be used: ${message}.`)
    : undefined;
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
    enableOfflineQueue: patient,
    maxRetriesPerRequest: patient ? null : 0,
  });
  // Errors reach callers through their commands. Without a listener ioredis would print them, password and all.
  return redis.on('error', () => {});
}

/** Connects or fails within a few seconds. */
export async function connect(address: Address): Promise<Redis> {
  const redis = createConnection(address, false);
  let timer: NodeJS.Timeout | undefined;
  try {
    await new Promise((resolve, reject) => {
      timer = setTimeout(() => reject(new Error('it does not answer')), CONNECT_MS);
      redis.once('ready', resolve).once('error', reject);
    });
    return redis;
  } catch (error) {
    redis.disconnect();
    const reason = messageOf(error) || 'the connection was refused';
    throw (
      refusalOf(error, address) ??
      new RunError(`Cannot reach Redis at ${address.name}: ${reason}. Check the URL, or start one with "forestep up".`)
    );
  } finally {
    clearTimeout(timer);
  }
}
