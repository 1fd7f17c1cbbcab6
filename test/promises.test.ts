// What was released keeps working. Add to the snapshots, and never take from them.
import { cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { parseAddress, Store } from '@forestep/cluster';
import * as library from 'forestep';
import { describe, expect, test } from 'vitest';
import { GENERATED } from '../scripts/generate/files.js';
import { listFlags } from '../services/cli/src/command.js';
import { COMMANDS } from '../services/cli/src/program.js';
import { createApp } from '../services/dashboard/src/app.js';
import { withCluster } from './support/cluster.js';
import { ROOT, readJson, scratch } from './support/files.js';
import { cli, cliJson } from './support/processes.js';
import { restoreKeys, STORED_SELECT, storedFolder } from './support/stored.js';

describe.each([1, 2, 3, 4])('format %i', (format) => {
  // The defaults of formats 2 and 3 are gone. upgrades.test.ts has what becomes of their unfinished runs.
  const isSuperseded = format === 2 || format === 3;
  const whileCurrent = isSuperseded ? () => {} : test;
  const stored = storedFolder(format);
  const { version: _, ...result } = readJson(stored, 'run/result.json');
  const predictions = readFileSync(join(stored, 'predictions.csv'), 'utf8');
  const predicted = async (model) => (await cli(['predict', model, join(stored, 'data.csv'), '--above', 12])).stdout;
  function copy() {
    const cwd = scratch('stored');
    cpSync(stored, cwd, { recursive: true });
    return cwd;
  }

  test('the result opens, and the model predicts the same', async () => {
    expect(await library.loadResult(join(stored, 'run'))).toMatchObject(result);
    expect(await library.report(join(stored, 'run'))).toContain('Risk by step');
    expect(await predicted(join(stored, 'run'))).toBe(predictions);
  });

  whileCurrent('the same command gives the same result and forecasts', async () => {
    const [out, preset] = [scratch('run'), format === 1 ? 'honest' : 'default'];
    const today = await cliJson([...STORED_SELECT, '--preset', preset, '--out', out], { cwd: stored });
    expect(today).toMatchObject({ ...result, format: Math.max(2, format), settings: { ...result.settings, preset } });
    expect(await predicted(out)).toBe(predictions);
  });

  test('the command of the finished folder gives the stored result', async () => {
    const cwd = copy();
    expect(await cliJson([...STORED_SELECT, '--out', 'run'], { cwd })).toMatchObject(
      readJson(stored, 'run/result.json'),
    );
    for (const name of ['journal.log', 'model.forestep', 'result.json', 'run.json'])
      expect(readFileSync(join(cwd, 'run', name), 'latin1')).toBe(readFileSync(join(stored, 'run', name), 'latin1'));
  });

  whileCurrent('half of the journal resumes to the same result', async () => {
    const cwd = copy();
    const journal = readFileSync(join(cwd, 'run/journal.log'));
    writeFileSync(join(cwd, 'run/journal.log'), journal.subarray(0, journal.length >> 1));
    rmSync(join(cwd, 'run/result.json'));
    expect((await cli([...STORED_SELECT, '--out', 'run'], { cwd })).stderr).toContain('Resuming');
    expect(readJson(cwd, 'run/result.json')).toMatchObject(result);
  });

  test('in Redis, a finished run opens and an unfinished one goes on', () =>
    withCluster([], async (cluster) => {
      const { finished, running, commands } = readJson(stored, 'redis.json');
      await restoreKeys(cluster.redis, commands);
      const out = scratch('run');
      expect(await library.result(finished, { redis: cluster.url, out })).toMatchObject(result);
      expect(await predicted(out)).toBe(predictions);
      for (const role of ['scheduler', 'selection', 'worker']) cluster.add(role);
      const command = [...STORED_SELECT, '--seed', 2];
      const resumed = await library.result(running, { redis: cluster.url });
      // What format 1 called the default is now the preset honest.
      const today = await cliJson([...command, '--preset', format === 1 ? 'honest' : 'default'], { cwd: stored });
      const expected = {
        ...today,
        format: isSuperseded ? today.format : format,
        settings: { ...today.settings, preset: 'default' },
      };
      expect({ ...resumed, kind: resumed.kind }).toEqual(expected);
      // The JSON of format 1 has no kind.
      const printed = await cliJson([...command, '--redis', cluster.url], { cwd: stored });
      expect(printed).toEqual({ ...expected, kind: format === 1 ? undefined : 'selection' });
      await cluster.redis.hset(`{forestep}:batch:${running}`, 'format', 99);
      await expect(library.result(running, { redis: cluster.url })).rejects.toThrow(/has format 99/);
    }));

  test.each([
    ['result.json', ['report', 'run']],
    ['model.forestep', ['predict', 'run', 'data.csv']],
    ['journal.log', [...STORED_SELECT, '--out', 'run']],
    ['run.json', [...STORED_SELECT, '--out', 'run']],
  ])('%s is refused by name if it is newer, or damaged', async (name, args) => {
    const cwd = copy();
    const path = join(cwd, 'run', name);
    const bytes = readFileSync(path);
    const [unpack, pack] = name.startsWith('model') ? [gunzipSync, gzipSync] : [Buffer.from, Buffer.from];
    writeFileSync(
      path,
      pack(
        Buffer.from(
          unpack(bytes)
            .toString('latin1')
            .replace(/"format": ?\d+/, '"format":99'),
          'latin1',
        ),
      ),
    );
    expect(await cli(args, { cwd })).toMatchObject({
      code: 2,
      stderr: expect.stringContaining(`${name} has format 99`),
    });
    writeFileSync(path, bytes.fill(0, 100, 110));
    expect(await cli(args, { cwd })).toMatchObject({ code: 2, stderr: expect.stringContaining(`${name} is damaged`) });
  });
});

test('the exported names, flags and routes', () =>
  withCluster([], async ({ redis, url }) => {
    const routes = [];
    const { app } = await createApp(new Store(redis, parseAddress({ redis: url })), {
      options: { host: '127.0.0.1' },
      onRoute: (route) => routes.push(`${route.method} ${route.url}`),
    });
    await app.close();
    const lines = [
      ...Object.keys(library).map((name) => `export ${name}`),
      ...COMMANDS.flatMap((command) => [
        `${command.name} ${command.arguments ?? ''}`.trim(),
        ...listFlags(command).map(({ usage }) => `${command.name} ${usage}`),
      ]),
      ...routes.filter((route) => !/^HEAD|\/queues\//.test(route)),
    ];
    await expect(`${lines.sort().join('\n')}\n`).toMatchFileSnapshot('stored/contract.txt');
  }));

test.each(Object.keys(GENERATED))('%s follows the option schemas; if not, run npm run generate', (path) =>
  expect(readFileSync(join(ROOT, path), 'utf8')).toBe(GENERATED[path]()),
);
