// Each kind of command, as a release left it: finished, and half-way in a folder and in Redis.
import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { FORMAT } from '@forestep/core';
import { predict, result } from 'forestep';
import { describe, expect, test } from 'vitest';
import { Journal } from '../packages/local/src/journal.js';
import { withCluster } from './support/cluster.js';
import { readJson, scratch } from './support/files.js';
import { cli, cliJson, startCli, until } from './support/processes.js';
import { STORED_COMMANDS } from './support/store-commands.js';
import { restoreKeys, STORED_SELECT, storedFolder } from './support/stored.js';

const COMMANDS = { ...STORED_COMMANDS, select: STORED_SELECT };
const HONEST = ['bounded', 'paper'];
const REFIT = "fitted again by today's method";

const fresh = {};
function today(name) {
  fresh[name] ??= cliJson([...COMMANDS[name], '--threads', 1], { cwd: storedFolder(2) });
  return fresh[name];
}

const filesIn = (folder) =>
  Object.fromEntries(readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), 'latin1')]));
const withoutVersions = (value) =>
  JSON.parse(JSON.stringify(value, (name, own) => (name === 'version' ? undefined : own)));

describe.each([2, 3, 4])('format %i', (format) => {
  const cwd = storedFolder(format);
  const folderOf = (name) => join(cwd, name === 'select' ? 'run' : `commands/${name}`);
  const storedResult = (name) => ({
    ...(name === 'select' && { kind: 'selection' }),
    ...withoutVersions(readJson(folderOf(name), 'result.json')),
  });
  function copy(name) {
    const out = scratch('run');
    cpSync(folderOf(name), out, { recursive: true });
    return out;
  }
  const run = (name, ...more) => cli([...COMMANDS[name], '--threads', 1, '--json', ...more], { cwd });
  const isRefitted = (name) => format < FORMAT && !HONEST.includes(name);

  test.each(Object.keys(COMMANDS))('%s: a finished folder gives its result, and keeps its files', async (name) => {
    const out = copy(name);
    const { stdout, stderr } = await run(name, '--out', out);
    expect(withoutVersions(JSON.parse(stdout))).toEqual(storedResult(name));
    expect(stderr).toMatch(/^(?!.*fits).*its stored result/s);
    expect(filesIn(out)).toMatchObject(filesIn(folderOf(name)));
  });

  test.each(Object.keys(COMMANDS))('%s: an unfinished folder finishes', async (name) => {
    const out = copy(name);
    const path = join(out, 'journal.log');
    rmSync(join(out, 'result.json'));
    if (isRefitted(name)) {
      // Were any old outcome used, these would show in the result.
      const lines = readFileSync(path, 'utf8').trim().split('\n').slice(1);
      const journal = new Journal(path);
      for (const line of lines) journal.record(...JSON.parse(line.slice(9)).slice(0, 2), 12345);
      journal.close();
    } else writeFileSync(path, readFileSync(path).subarray(0, readFileSync(path).length >> 1));
    const before = filesIn(out);
    const { stdout, stderr } = await run(name, '--out', out);
    expect(stderr.includes(REFIT)).toBe(isRefitted(name));
    expect(withoutVersions(JSON.parse(stdout))).toEqual(
      isRefitted(name) ? withoutVersions(await today(name)) : storedResult(name),
    );
    const kept = isRefitted(name)
      ? { [`journal.format-${format}.log`]: before['journal.log'], [`run.format-${format}.json`]: before['run.json'] }
      : { 'run.json': before['run.json'] };
    expect(filesIn(out)).toMatchObject(kept);
    expect(readJson(out, 'run.json').settings).toEqual(JSON.parse(before['run.json']).settings);
    if (HONEST.includes(name)) expect(stderr).toContain('Resuming');
  });

  test('a folder refuses other settings, other candidates and other data, and is left as it is', async () => {
    const out = copy('select');
    rmSync(join(out, 'result.json'));
    const before = filesIn(out);
    const other = scratch();
    writeFileSync(join(other, 'data.csv'), readFileSync(join(cwd, 'data.csv'), 'utf8').replace(/.*\n$/, ''));
    const refusals = [
      await run('select', '--out', out, '--seed', 2),
      await run('select', '--out', out, '--exclude', 'base'),
      await cli([...STORED_SELECT, '--out', out], { cwd: other }),
    ];
    expect(refusals.map(({ code, stderr }) => [code, /other \w+/.exec(stderr)?.[0]])).toEqual(
      ['settings', 'candidates', 'data'].map((what) => [2, `other ${what}`]),
    );
    expect(filesIn(out)).toEqual(before);
  });

  test('in Redis, each unfinished run goes on under its id', () =>
    withCluster([], async (cluster) => {
      const halfway = readJson(cwd, 'commands/redis.json');
      for (const { commands } of Object.values(halfway)) await restoreKeys(cluster.redis, commands);
      for (const name of Object.keys(halfway).filter(isRefitted)) {
        for (const key of await cluster.redis.keys(`{forestep}:run:${halfway[name].id}.*:outcomes`))
          for (const task of await cluster.redis.hkeys(key)) await cluster.redis.hset(key, task, 12345);
      }
      // One client waits from before the new services start, with the folder of the old one.
      const out = copy('study');
      rmSync(join(out, 'result.json'));
      const early = cluster.track(startCli([...COMMANDS.study, '--out', out, '--redis', cluster.url], { cwd }));
      await until(() => early.stderr.includes(halfway.study.id) || early.code !== undefined);
      for (const role of ['scheduler', 'selection', 'worker']) cluster.add(role);

      for (const [name, { id }] of Object.entries(halfway)) {
        const notices = [];
        const found = await result(id, { redis: cluster.url, onNotice: (text) => notices.push(text) });
        expect([name, notices.join().includes(REFIT)]).toEqual([name, isRefitted(name)]);
        const joined = await run(name, '--detach', '--redis', cluster.url);
        if (name === 'groups' && isRefitted(name)) {
          // The finished group stays as it was. The same command starts anew, with one method for both.
          expect(found.groups.map((group) => group.result.format).sort()).toEqual([format, FORMAT]);
          expect(found.warnings).toEqual([expect.stringContaining('An earlier release finished 1 of the 2')]);
          expect((await predict(found.model, join(cwd, 'data.csv'))).columns['q0.5'].every(Number.isFinite)).toBe(true);
          expect(await result(JSON.parse(joined.stdout).id, { redis: cluster.url })).toEqual(await today(name));
          continue;
        }
        expect(JSON.parse(joined.stdout)).toEqual({ id });
        expect(withoutVersions(found)).toEqual(
          isRefitted(name) ? withoutVersions(await today(name)) : storedResult(name),
        );
      }
      expect((await early.ended).code).toBe(0);
      expect([readJson(out, 'run.json').format, readJson(out, 'result.json')]).toEqual([FORMAT, await today('study')]);
      expect((await run('study', '--out', out)).stderr).toContain('its stored result');
      expect(await cluster.redis.keys('{forestep}:v[123]:*')).toEqual([]);
    }));

  test('in Redis, the command of a finished run gives its result without any service', () =>
    withCluster([], async (cluster) => {
      await restoreKeys(cluster.redis, readJson(cwd, 'redis.json').commands);
      const out = scratch('run');
      const { stdout } = await run('select', '--redis', cluster.url, '--out', out);
      expect(withoutVersions(JSON.parse(stdout))).toEqual(storedResult('select'));
      expect((await run('select', '--out', out)).stderr).toContain('its stored result');
    }));
});
