// Pieces that Redis loses are made again, and small runs go ahead by themselves where runs outnumber threads.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { sabotaged, withCluster } from '../support/cluster.js';
import { simpleTable } from '../support/data.js';
import { csvFile, scratch } from '../support/files.js';
import { HARMS, listPieces } from '../support/pieces.js';
import { cli, until } from '../support/processes.js';
import { SELECT } from './work.js';

async function expectLocalFiles(client, there, select) {
  const here = scratch('here');
  await cli([...select, '--out', here]);
  expect((await client.ended).code, client.stderr).toBe(0);
  for (const name of ['result.json', 'model.forestep'])
    expect(readFileSync(join(there, name)).equals(readFileSync(join(here, name))), name).toBe(true);
}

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

const GROUPS = 6;
const GROUPED = [
  ...SELECT.with(1, csvFile(simpleTable(80 * GROUPS, (_, __, row) => ({ g: row % GROUPS })))),
  '--by',
  'g',
];

test.concurrent.each([
  ['to their end', {}],
  ['a few fits at a time', sabotaged('slow')],
])('runs that outnumber the threads go ahead %s, to the local files', (_, env) =>
  withCluster(['head'], async (cluster) => {
    const there = scratch('there');
    const select = env.SABOTAGE ? [...GROUPED, '--max-steps', 1] : GROUPED;
    const worker = cluster.add('worker', [], env);
    await expectLocalFiles(cluster.client([...select, '--out', there]), there, select);
    const starts = worker.stderr.match(/"all from step 1 on"/g).length;
    const later = worker.stderr.match(/"all from (?!step 1 on)/g) ?? [];
    expect(env.SABOTAGE ? later.length : starts).toBeGreaterThanOrEqual(GROUPS - 1);
    expect(worker.stderr).not.toContain('"level":40');
  }),
);
