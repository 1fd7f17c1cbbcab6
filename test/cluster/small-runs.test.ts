// Many small runs: each has its columns to itself, and goes ahead on one thread.
import { KERNEL_VERSION } from '@forestep/core';
import { expect, test } from 'vitest';
import { sabotaged, withCluster } from '../support/cluster.js';
import { simpleTable } from '../support/data.js';
import { csvFile, scratch } from '../support/files.js';
import { until } from '../support/processes.js';
import { expectLocalFiles, SELECT } from './work.js';

const inGroups = (count) => [
  ...SELECT.with(1, csvFile(simpleTable(80 * count, (_, __, row) => ({ g: row % count })))),
  '--by',
  'g',
];
const GROUPS = 6;
const GROUPED = inGroups(GROUPS);

const detach = async (cluster, select) => (await cluster.cli([...select, '--detach'])).stdout.trim();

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

test.concurrent('with threads to spare, a few runs are spread over them, and many go ahead', () =>
  withCluster([], async (cluster) => {
    const { redis } = cluster;
    const fleet = { role: 'worker', host: 'a', pid: 1, version: '', kernel: KERNEL_VERSION, memory: 0, threads: 1000 };
    await redis.hset('{forestep}:services', 'fleet', JSON.stringify({ ...fleet, seen: Date.now() + 1e6 }));
    cluster.add('head');
    async function countAhead(groups) {
      const id = await detach(cluster, inGroups(groups));
      const keys = await until(async () => {
        const found = await redis.keys(`{forestep}:run:${id}.*:pending`);
        return found.length === groups && found;
      });
      const jobs = await Promise.all(keys.map((key) => redis.hvals(key)));
      return jobs.flat().filter((json) => !JSON.parse(json).tasks).length;
    }
    expect(await countAhead(4)).toBe(0);
    // The last ones find the selection service free again.
    expect(await countAhead(60)).toBeGreaterThanOrEqual(48);
  }));

test.concurrent('lost and damaged columns fail their groups, and submitting again replaces them', () =>
  withCluster(['head'], async (cluster) => {
    const { redis } = cluster;
    const id = await detach(cluster, GROUPED);
    const keyOf = (group) => `{forestep}:run:${id}.${group}:columns`;
    expect(await redis.keys('*:column:*')).toEqual([]);
    expect(await redis.keys('*:columns')).toHaveLength(GROUPS);
    await redis.del(keyOf(0));
    const [hash] = await redis.hkeys(keyOf(1));
    const column = await redis.hgetBuffer(keyOf(1), hash);
    column[3] ^= 1;
    await redis.hset(keyOf(1), hash, column);

    cluster.add('worker');
    const { groups } = JSON.parse((await cluster.cli(['result', id, '--json'])).stdout);
    expect(groups.map(({ error = '' }) => error.includes('one of its columns is gone'))).toEqual(
      groups.map((_, group) => group < 2),
    );
    expect(await redis.keys('*:columns')).toEqual([keyOf(1)]);

    const there = scratch('there');
    await expectLocalFiles(cluster.client([...GROUPED, '--out', there]), there, GROUPED);
    expect(await redis.keys('*:columns')).toEqual([]);
  }));

test.concurrent('cancelling frees the columns of groups that never started', () =>
  withCluster([], async (cluster) => {
    const id = await detach(cluster, GROUPED);
    expect(await cluster.redis.keys('*:columns')).toHaveLength(GROUPS);
    await cluster.cli(['cancel', id]);
    expect(await cluster.redis.keys(`*${id}*`)).toEqual([]);
  }));
