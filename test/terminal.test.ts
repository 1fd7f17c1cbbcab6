import { expect, test } from 'vitest';
import { COMMANDS } from '../services/cli/src/program.js';
import { simpleTable } from './support/data.js';
import { csvFile, scratch } from './support/files.js';
import { install } from './support/install.js';
import { CLI, cli, start } from './support/processes.js';

const select = ['select', csvFile(simpleTable(200)), '--target', 'y', '--trees', 40];
const widest = (text) => Math.max(...text.split(/[\r\n]/).map((line) => line.length));

/** What the command writes to a real terminal, on both of its streams. */
async function onTerminal(args, { columns = 120, ...env } = {}) {
  const line = [process.execPath, CLI, ...args].map((word) => `'${word}'`).join(' ');
  const words = process.platform === 'darwin' ? ['-q', '/dev/null', 'sh', '-c'] : ['-qe', '/dev/null', '-c'];
  const { stdout } = await start(install('script'), [...words, `stty cols ${columns}; ${line}`], {
    env: { TERM: 'xterm', NO_COLOR: undefined, SHELL: '/bin/sh', ...env },
  }).ended;
  return stdout;
}

test.each(COMMANDS)('the help of $name has its example, and fits 50 columns', async ({ name, example }) => {
  const { stdout } = await cli([name, '--help'], { env: { COLUMNS: '50' } });
  expect(stdout.replace(/\\\n +/g, '')).toContain(example);
  expect(widest(stdout)).toBeLessThanOrEqual(50);
});

test('a terminal gets the first 200 of many groups, and a pipe gets them all', async () => {
  const table = csvFile(simpleTable(20 * 203, (_, __, row) => ({ g: `site-${row % 203}` })));
  const fit = [
    'fit',
    table,
    '--target',
    'y',
    '--variables',
    'a',
    '--by',
    'g',
    '--preset',
    'honest',
    '--final-trees',
    8,
  ];
  const command = [...fit, '--trees', 8, '--quiet', '--out', scratch('run')];
  const countGroups = (text) => text.match(/^g site-\d+ /gm).length;
  const shown = await onTerminal(command);
  expect(countGroups(shown)).toBe(200);
  expect(shown).toContain('And 3 more rows.');
  expect(countGroups((await cli(command)).stdout)).toBe(203);
});

test('a narrow terminal gets the whole help and result, within its width', async () => {
  const help = await onTerminal(['--help'], { columns: 40 });
  for (const { summary } of COMMANDS) expect(help.replace(/\s+/g, ' ')).toContain(summary);
  expect(widest(help)).toBeLessThanOrEqual(40);
  const result = await onTerminal([...select, '--quiet'], { columns: 40, NO_COLOR: '1' });
  expect(result).toContain('Runner-up:');
  expect(widest(result)).toBeLessThanOrEqual(40);
});

test('COLUMNS narrows a result that goes into a pipe', async () => {
  const { stdout } = await cli(select, { env: { COLUMNS: '40' } });
  expect(stdout).toContain('Runner-up:');
  expect(widest(stdout)).toBeLessThanOrEqual(40);
});

test('a terminal gets colour and a redrawn line; NO_COLOR drops the first, and a dumb terminal both', async () => {
  const [bold, redraw] = ['\x1b[1m', '\x1b[K'];
  const usual = await onTerminal(select);
  expect(usual).toContain(bold);
  expect(usual).toContain(redraw);
  const plain = await onTerminal(select, { NO_COLOR: '1' });
  expect(plain).toContain(redraw);
  expect(plain.replaceAll(redraw, '')).not.toContain('\x1b');
  const dumb = await onTerminal(select, { TERM: 'dumb' });
  expect(dumb).toContain('Runner-up');
  expect(dumb).not.toContain('\x1b');
});
