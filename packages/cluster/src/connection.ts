import { errorMessage } from '@forestep/core';
import { RunError } from '@forestep/runs';
import { Redis, type RedisOptions } from 'ioredis';
import type { Address } from './address.js';
import { explainRefusal } from './replies.js';

/** A longer wait bears a slower network, and keeps a person with a wrong URL waiting. */
const CONNECT_MS = 3000;
/** The same for each sentinel, before the next one is asked. */
const SENTINEL_MS = 2000;
/** A connection that answers nothing for this long is cut. It exceeds the 10 s for which BullMQ may block. */
const SILENCE_MS = 12_000;
const TICK_MS = 250;

/**
 * Calls `giveUp` once `isSilent` has held for this long, and returns what ends the watch. It counts ticks and not the
 * clock: while this process is busy or frozen it cannot hear an answer, so that time says nothing about the server.
 */
function watchSilence(milliseconds: number, isSilent: () => boolean, giveUp: () => void): () => void {
  let ticks = 0;
  const timer = setInterval(() => {
    ticks = isSilent() ? ticks + 1 : 0;
    if (ticks * TICK_MS >= milliseconds) giveUp();
  }, TICK_MS);
  return () => clearInterval(timer);
}

/** Cuts the present socket if commands wait on it and nothing arrives. ioredis then connects again. */
function cutWhenSilent(redis: Redis, silenceMs: number): void {
  const { stream } = redis;
  let heard = 0;
  function isSilent(): boolean {
    const before = heard;
    heard = stream.bytesRead;
    return heard === before && redis.commandQueue.length > 0;
  }
  const giveUp = (): unknown => stream.destroy(new Error(`it has not answered for ${silenceMs / 1000} s`));
  if (!stream.destroyed) stream.once('close', watchSilence(silenceMs, isSilent, giveUp));
}

function tolerateRefusal(error: unknown): string {
  if (/NOPERM|unknown command/.test(errorMessage(error))) return '';
  throw error;
}

/** Sends the commands of one tick in one write. Redis spends more on a packet than on most commands. */
function gatherWrites(redis: Redis): void {
  const send = redis.sendCommand.bind(redis);
  redis.sendCommand = (...command) => {
    const { stream } = redis;
    if (stream?.writableCorked === 0) {
      stream.cork();
      process.nextTick(() => stream.uncork());
    }
    return send(...command);
  };
}

/**
 * Prepares a connection, and the copies with which BullMQ waits for jobs. ioredis is ready once INFO says that the server
 * has loaded its data, so a denied or renamed INFO gives an empty text.
 */
function prepare(redis: Redis, silenceMs: number): Redis {
  redis.on('connect', () => cutWhenSilent(redis, silenceMs));
  gatherWrites(redis);
  const [info, duplicate] = [redis.info.bind(redis), redis.duplicate.bind(redis)];
  return Object.assign(redis, {
    info(callback?: (error: unknown, text?: string) => void): Promise<unknown> {
      const text = info().catch(tolerateRefusal);
      return callback ? text.then((own) => callback(null, own), callback) : text;
    },
    duplicate: (override?: Partial<RedisOptions>) => prepare(duplicate(override) as Redis, SILENCE_MS),
  });
}

/**
 * Both kinds reconnect by themselves. While Redis is away, a patient connection holds its commands, as services
 * need, and any other refuses them, so that a person gets an answer.
 */
export function createConnection({ client }: Address, patient: boolean, silenceMs = SILENCE_MS): Redis {
  const redis = new Redis({
    ...client,
    // BullMQ's scripts and ours are written for the flat replies of RESP2.
    protocol: 2,
    connectTimeout: CONNECT_MS,
    sentinelCommandTimeout: SENTINEL_MS,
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
  return prepare(
    redis.on('error', () => {}),
    silenceMs,
  );
}

function adviceFor(reason: string, { client }: Address): string {
  if (client.sentinels) return "Check the sentinels' addresses, and the primary's name.";
  if (reason.startsWith('ERR')) return 'Try again, or ask who runs it.';
  if (/refused|ENOTFOUND/i.test(reason)) return 'Check the URL, or start one with "forestep up".';
  return `Check the URL, and use ${client.tls ? 'redis:// if it has no TLS' : 'rediss:// if it needs TLS'}.`;
}

/** Connects or fails within a few seconds, and a few more for each sentinel. */
export async function connect(address: Address): Promise<Redis> {
  const redis = createConnection(address, false);
  const patience = CONNECT_MS + 2 * SENTINEL_MS * (address.client.sentinels?.length ?? 0);
  let endWatch = (): void => {};
  try {
    await new Promise((resolve, reject) => {
      const silence = (): Error =>
        new Error(`it does not answer${redis.status === 'connect' ? ', or is still loading its data' : ''}`);
      endWatch = watchSilence(
        patience,
        () => true,
        () => reject(silence()),
      );
      let triedAt = performance.now();
      redis.once('ready', resolve).on('error', (error) => {
        // An attempt that took long may have run into a time-out only because this process was busy.
        if (performance.now() - triedAt < SENTINEL_MS || explainRefusal(error, address)) reject(error);
        triedAt = performance.now();
      });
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
    endWatch();
  }
}
