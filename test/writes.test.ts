// Every write is whole, or fails with exit code 1. A limit on the size of files stands in for a full disk.
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { simpleTable } from './support/data.js';
import { csvFile, scratch } from './support/files.js';
import { CLI, cli, start } from './support/processes.js';

const data = csvFile(simpleTable(200));
const select = ['select', data, '--target', 'y', '--trees', 12, '--threads', 1];
const whole = scratch('run');
const selected = cli([...select, '--out', whole]);

/** POSIX counts the limit in blocks of 512 bytes. */
const limited = (bytes, args, redirect = '') =>
  start('sh', [
    '-c',
    `ulimit -f ${Math.floor(bytes / 512)}; exec "$@" ${redirect}`,
    'sh',
    process.execPath,
    CLI,
    ...args,
  ]).ended;

test('a run that cannot write says so, leaves no part of a file, and resumes', async () => {
  await selected;
  const out = scratch('run');
  const sizes = readdirSync(whole).map((name) => statSync(join(whole, name)).size);
  const failed = [];
  for (const limit of [0, ...sizes.sort((a, b) => a - b).map((size) => size - 1)]) {
    const { code, stderr } = await limited(limit, [...select, '--out', out]);
    expect([code, stderr]).toEqual([1, expect.not.stringContaining('Saved')]);
    failed.push(/Cannot write \S*?([\w.]+): the file would pass the limit/.exec(stderr)[1]);
    for (const name of readdirSync(out)) {
      const [found, wanted] = [out, whole].map((folder) => readFileSync(join(folder, name), 'latin1'));
      expect(found).toBe(name === 'journal.log' ? wanted.slice(0, found.lastIndexOf('\n') + 1) : wanted);
    }
  }
  expect(failed.join()).toMatch(/^run,.*run.json.*(model.forestep|report.html|result.json)$/);
  writeFileSync(join(out, 'result.json.0123abcd.draft'), 'left by a process that was killed');
  expect(await cli([...select, '--out', out])).toMatchObject({ code: 0, stderr: expect.stringContaining('Resuming') });
  expect(readdirSync(out)).toEqual(readdirSync(whole));
  for (const name of ['result.json', 'model.forestep'])
    expect(readFileSync(join(out, name))).toEqual(readFileSync(join(whole, name)));
});

test('a journal that cannot grow stops the run, and keeps its whole lines', async () => {
  await selected;
  const out = scratch('run');
  await cli([...select, '--out', out]);
  for (const name of ['journal.log', 'result.json']) writeFileSync(join(out, name), '');
  const { code, stderr } = await limited(1500, [...select, '--out', out]);
  expect([code, stderr]).toEqual([1, expect.stringContaining('journal.log: the file would pass')]);
  expect(readFileSync(join(out, 'journal.log'), 'utf8')).toMatch(/^\{.*\}\n(\w{8} \[.*\]\n)+$/);
});

test.each([[['predict', whole, data]], [['report', whole, '--out', '-']], [['select', '--help']]])(
  '%j fails if its output is cut',
  async (args) => {
    await selected;
    expect(await limited(1024, args, `> ${scratch('output')}`)).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('cannot write the output'),
    });
  },
);

test('a file that cannot be replaced stays as it was', async () => {
  await selected;
  const folder = scratch();
  writeFileSync(join(folder, 'page.html'), 'old');
  expect((await limited(1024, ['report', whole, '--out', join(folder, 'page.html')])).code).toBe(1);
  expect([readdirSync(folder), readFileSync(join(folder, 'page.html'), 'utf8')]).toEqual([['page.html'], 'old']);
});
