import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { simulate, VERSION } from 'forestep';
import { describe, expect, test } from 'vitest';
import { simpleTable } from './support/data.js';
import { csvFile, fileWith, ROOT, readJson, scratch } from './support/files.js';
import { cli, cliJson, startCli, until } from './support/processes.js';

const data = csvFile(simpleTable(200, ({ a }) => ({ word: a > 0 ? 'up' : 'down', same: 1 })));
const select = ['select', data, '--target', 'y', '--trees', 40];

test('select prints a table on stdout and plain progress on stderr; predict prints a row for each row', async () => {
  const out = scratch('run');
  const { code, stdout, stderr } = await cli([...select, '--out', out]);
  expect(code).toBe(0);
  expect(stdout).toMatch(
    /^a predicts y\.[\s\S]*Runner-up[\s\S]*1 {2}a .* word .* in\n[\s\S]*Stopped because[\s\S]*same \(constant\)/,
  );
  expect(stderr).toMatch(/^step 2: \d+\/\d+ fits/m);
  expect(stdout + stderr).not.toContain('\x1b');
  for (const model of [out, join(out, 'model.forestep')]) {
    const lines = (
      await cli(['predict', model, data, '--quantiles', '0.9,0.25', '--above', '-1', '--keep', 'word'])
    ).stdout
      .trim()
      .split('\n');
    expect([lines[0], lines.length]).toEqual(['word,q0.25,q0.9,above-1', 201]);
  }
});

test('every --where holds, and not only the last', async () => {
  const rows = fileWith('a,b\n1,1\n1,2\n2,1\n2,2\n3,2\n');
  expect((await cliJson(['inspect', rows, '--where', 'a<=2', '--where', 'b=2'])).rows).toBe(2);
});

test('selecting nothing is a normal result', async () => {
  const input = (await cli(['simulate', '--model', 0, '--rows', 200, '--columns', 3])).stdout;
  expect(await cli(['select', '-', '--target', 'y'], { input })).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('No variable was found'),
  });
});

test.each([
  [['select', data, '--target', 'wordd'], /no column "wordd". Did you mean "word"\?/],
  [
    ['select', csvFile(simpleTable(200, (_, __, row) => ({ word: `w${row % 3}` }))), '--target', 'word'],
    /"word" must hold numbers or two labels/,
  ],
  [['select', data, '--target', 'same'], /"same" is constant/],
  [['select', data], /--target is required/],
  [['select', fileWith('x,y\n1,2\n2,3\n'), '--target', 'y'], /Too few rows: 2 /],
  [['select', fileWith(''), '--target', 'y'], /is empty/],
  [['select', 'absent.csv', '--target', 'y'], /absent.csv: there is no such file/],
  [[...select, '--trees', '0'], /--trees must be a whole number from 1/],
  [[...select, '--alpha', 'x'], /--alpha must be a number above 0 and below 1, not "x"/],
  [[...select, '--quantiles', '0.5,2'], /--quantiles must be/],
  [[...select, '--sample-fraction', '0.001'], /draws 0 of 200 rows/],
  [[...select, '--candidates', 'z*'], /no column that matches "z\*"/],
  [[...select, '--candidates', 'same'], /No column can serve.*same \(constant\)/],
  [[...select, '--time', 'word'], /must hold dates or numbers/],
  [[...select, '--out', data], /it is a file/],
  [[...select, '--tres', '5'], /Did you mean --trees/],
  [['selct'], /Did you mean select/],
  [['predict', data, data], /is damaged, or is not a model/],
  [['simulate', '--rho', '1'], /--rho must be/],
])('bad input %#: exit code 2 and one message', async (args, message) => {
  const { code, stdout, stderr } = await cli(args);
  expect([code, stdout]).toEqual([2, '']);
  expect(stderr).toMatch(message);
  expect(stderr).not.toMatch(/^\s+at /m);
});

describe('--out', () => {
  const long = ['select', csvFile(simulate({ model: 1, rows: 600, columns: 11 })), '--target', 'y', '--trees', 200];
  const fitsIn = (out) =>
    existsSync(join(out, 'journal.log')) ? readFileSync(join(out, 'journal.log'), 'utf8').split('\n').length - 2 : 0;

  test('resumes after Ctrl-C and after kill -9, without repeating a fit', async () => {
    const [whole, out] = [scratch('whole'), scratch('run')];
    await cli([...long, '--out', whole]);
    for (const [signal, fits, code] of [
      ['SIGINT', 10, 130],
      ['SIGKILL', 30, 'SIGKILL'],
    ]) {
      const running = startCli([...long, '--out', out, '--threads', 1]);
      await until(() => fitsIn(out) >= fits);
      expect((await running.stop(signal)).code).toBe(code);
      expect(existsSync(join(out, 'result.json'))).toBe(false);
    }
    expect((await cli([...long, '--out', out])).stderr).toMatch(/Resuming with \d+ finished fits/);
    expect(fitsIn(out)).toBe(fitsIn(whole));
    for (const name of ['result.json', 'model.forestep'])
      expect(readFileSync(join(out, name)).equals(readFileSync(join(whole, name)))).toBe(true);
  });

  test('refuses a second command while the first holds the folder', async () => {
    const out = scratch('run');
    const first = startCli([...long, '--out', out]);
    await until(() => fitsIn(out) > 0);
    first.child.kill('SIGSTOP');
    const second = await cli([...long, '--out', out]);
    await first.stop();
    expect(second).toMatchObject({ code: 2, stderr: expect.stringContaining('is in use by process') });
  });

  test('refuses other settings, other data and strangers, and leaves the folder alone', async () => {
    const out = scratch('run');
    const result = await cliJson([...select, '--out', out]);
    expect(readJson(out, 'result.json')).toEqual(result);
    const contents = () => readdirSync(out).map((name) => readFileSync(join(out, name), 'base64'));
    const before = contents();
    expect(await cli([...select, '--out', out, '--seed', 2])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('--seed was 1 and is now 2'),
    });
    const other = select.with(1, csvFile(simpleTable(200, undefined, 2)));
    expect(await cli([...other, '--out', out])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('other data'),
    });
    expect(contents()).toEqual(before);

    const foreign = scratch();
    writeFileSync(join(foreign, 'result.json'), 'mine');
    expect((await cli([...select, '--out', foreign])).code).toBe(2);
    expect(readFileSync(join(foreign, 'result.json'), 'utf8')).toBe('mine');
  });
});

test('a closed pipe ends the output quietly', async () => {
  const running = startCli(['simulate', '--rows', 10_000_000]);
  await until(() => running.stdout.length > 0);
  running.child.stdout.destroy();
  expect(await running.ended).toMatchObject({ code: 0, stderr: '' });
});

test("the version is the package's", async () => {
  expect([VERSION, (await cli(['--version'])).stdout.trim()]).toEqual(
    Array(2).fill(readJson(ROOT, 'package.json').version),
  );
});
