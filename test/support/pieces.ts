// Harm to the pieces of unfinished runs.

/** Returns each stored piece of a run: its key, and whether it is the model. */
export async function listPieces(redis, run) {
  const key = `{forestep}:run:${run}`;
  const hashes = await redis.smembers(`${key}:pieces`);
  const outcomes = new Map((await redis.lrange(`${key}:reports`, 0, -1)).flatMap((json) => JSON.parse(json)));
  return hashes.map((hash) => ({ key: `${key}:piece:${hash}`, isModel: hash === outcomes.get('model')?.piece }));
}

export const HARMS = {
  lose: (redis, key) => redis.del(key),
  loseChunk: (redis, key) => redis.hdel(key, '0'),
  async flipBit(redis, key) {
    const chunk = await redis.hgetBuffer(key, '0');
    if (!chunk) return;
    chunk[chunk.length >> 1] ^= 1;
    await redis.eval(
      "if redis.call('EXISTS', KEYS[1]) == 1 then redis.call('HSET', KEYS[1], '0', ARGV[1]) end",
      1,
      key,
      chunk,
    );
  },
};
