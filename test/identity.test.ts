// Two requests share a run or a folder only if they ask for the same work.
import { cpSync } from 'node:fs';
import fc from 'fast-check';
import { select, submit } from 'forestep';
import { expect, test } from 'vitest';
import { withCluster } from './support/cluster.js';
import { simpleTable } from './support/data.js';
import { csvFile, readJson, scratch } from './support/files.js';
import { cli } from './support/processes.js';
import { restoreKeys, STORED_SELECT, storedFolder } from './support/stored.js';

const FILE = csvFile(
  simpleTable(60, (_, __, row) => ({ t: row, site: row % 6, w: 1 + (row % 2), m: row ? row % 9 : -999 })),
);
const CHOICES = {
  minus: [undefined, 'a'],
  exclude: [undefined, 'a', 't', 'site'],
  candidates: [undefined, 'a,b,m,t,site,w'],
  time: [undefined, 't'],
  blockBy: [undefined, 'site'],
  weights: [undefined, 'w'],
  missing: [undefined, '-999', '-999,77', 'none'],
  within: [undefined, 'off'],
  preset: ['default', 'honest', 'paper'],
};

test('any two requests that differ in their result or model differ in id', () =>
  withCluster([], async ({ url }) => {
    const names = Object.keys(CHOICES);
    const requests = fc.record(Object.fromEntries(names.map((name) => [name, fc.constantFrom(...CHOICES[name])])));
    async function describeRun(own) {
      const options = { target: 'y', trees: 4, shadows: 2, maxSteps: 1, threads: 1, ...own };
      const found = await select(FILE, options);
      return {
        id: await submit(FILE, { ...options, redis: url }),
        stored: JSON.stringify([found, found.model.header]),
      };
    }
    await fc.assert(
      fc.asyncProperty(requests, requests, fc.constantFrom(...names), async (first, other, changed) => {
        const [one, two] = [await describeRun(first), await describeRun({ ...first, [changed]: other[changed] })];
        if (one.id === two.id) expect(one.stored).toBe(two.stored);
        if (first[changed] === other[changed]) expect(one.id).toBe(two.id);
      }),
      { seed: 1, numRuns: 60, examples: [[{ minus: 'a' }, { exclude: 'a' }, 'exclude']] },
    );
  }));

test('a folder refuses other candidates on the same columns', async () => {
  const options = { target: 'y', minus: 'a', trees: 4, out: scratch('run') };
  await select(FILE, options);
  await expect(select(FILE, { ...options, exclude: 'a' })).rejects.toThrow(/holds a run with other candidates/);
});

test('so do a folder and a run of format 1', () =>
  withCluster([], async (cluster) => {
    const cwd = scratch('stored');
    cpSync(storedFolder(1), cwd, { recursive: true });
    const other = [...STORED_SELECT, '--exclude', 'base'];
    expect(await cli([...other, '--out', 'run'], { cwd })).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('other candidates'),
    });
    const { finished, commands } = readJson(cwd, 'redis.json');
    await restoreKeys(cluster.redis, commands);
    const idOf = async (args) => (await cli([...args, '--detach', '--redis', cluster.url], { cwd })).stdout.trim();
    expect([await idOf(STORED_SELECT), await idOf(other)]).toEqual([finished, expect.not.stringContaining(finished)]);
  }));
