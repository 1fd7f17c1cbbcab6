// Pieces that Redis loses are made again.
import { expect, test } from 'vitest';
import { withCluster } from '../support/cluster.js';
import { scratch } from '../support/files.js';
import { HARMS, listPieces } from '../support/pieces.js';
import { until } from '../support/processes.js';
import { expectLocalFiles, SELECT } from './work.js';

test.concurrent('every piece is harmed, the files are the local ones, and only the model is kept', () =>
  withCluster(['scheduler'], async (cluster) => {
    const { redis } = cluster;
    const [selection, worker] = await Promise.all([cluster.started('selection'), cluster.started('worker')]);
    const there = scratch('there');
    worker.child.kill('SIGSTOP');
    const client = cluster.client([...SELECT, '--out', there]);
    const run = `${await until(() => /Submitted run (\w+)/.exec(client.stderr)?.[1])}.0`;
    const isPending = () => redis.exists(`{forestep}:run:${run}:pending`);
    const harms = Object.values(HARMS);
    const harmed = new Set();
    const modelHarms = [HARMS.flipBit, HARMS.loseChunk];
    // The two services take turns, so that nothing reads a piece before it is harmed.
    while (await until(async () => (await isPending()) || client.code !== undefined).then(isPending)) {
      selection.child.kill('SIGSTOP');
      worker.child.kill('SIGCONT');
      await until(async () => !(await isPending()));
      worker.child.kill('SIGSTOP');
      for (const { key, isModel } of await listPieces(redis, run)) {
        if (isModel) await modelHarms.pop()?.(redis, key);
        else if (!harmed.has(key)) await harms[harmed.add(key).size % harms.length](redis, key);
      }
      selection.child.kill('SIGCONT');
    }
    expect(modelHarms).toEqual([]);
    await expectLocalFiles(client, there, SELECT);
    expect((await redis.keys(`{forestep}:run:${run}:*`)).map((key) => key.split(':').at(-1)).sort()).toEqual([
      'forest',
      'result',
    ]);
    expect(await redis.ttl(`{forestep}:run:${run}:forest`)).toBe(-1);
  }));
