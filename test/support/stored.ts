// What a release stores, kept in test/stored so that every later release is tested on it.
import { join } from 'node:path';
import { ROOT } from './files.js';

export const storedFolder = (format) => join(ROOT, 'test/stored', `format-${format}`);
export const STORED_SELECT = 'select data.csv --target y --minus base --time day --trees 12 --shadows 4'.split(' ');

const TYPES = {
  string: { read: async (redis, key) => [await redis.getBuffer(key)], write: 'set' },
  hash: { read: async (redis, key) => Object.entries(await redis.hgetallBuffer(key)).flat(), write: 'hset' },
  list: { read: (redis, key) => redis.lrange(key, 0, -1), write: 'rpush' },
  set: { read: (redis, key) => redis.smembers(key), write: 'sadd' },
  zset: { read: async (redis, key) => (await redis.zrange(key, 0, -1, 'WITHSCORES')).reverse(), write: 'zadd' },
};

/** As commands, since a dump file is tied to a version of Redis. Jobs and heartbeats are not stored state. */
export async function dumpKeys(redis) {
  const commands = [];
  for (const key of (await redis.keys('*')).filter((key) => !/:(bull:|services$)/.test(key)).sort()) {
    const { read, write } = TYPES[await redis.type(key)];
    commands.push([write, key, ...(await read(redis, key)).map((value) => Buffer.from(value).toString('base64'))]);
  }
  return commands;
}

export async function restoreKeys(redis, commands) {
  for (const [write, key, ...values] of commands)
    await redis.call(write, key, ...values.map((value) => Buffer.from(value, 'base64')));
}
