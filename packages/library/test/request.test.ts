import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { fileWith } from '../../../test/support/files.js';
import { selectOptions } from '../src/options.js';
import { parseRequest, writeCommand } from '../src/request.js';

test('a given option beats the config file, whose paths start from its own folder', () => {
  const config = fileWith('{ "target": "y", "trees": 5, "max-steps": [2], "out": "run" }', 'study.json');
  expect(parseRequest(selectOptions, { config, trees: 9 }).options).toMatchObject({
    target: 'y',
    trees: 9,
    maxSteps: 2,
    out: join(dirname(config), 'run'),
  });
});

test('an error names the option as the caller wrote it', () => {
  expect(() => parseRequest(selectOptions, { target: 'y', nodeSize: 0 })).toThrow(/^`nodeSize` must be/);
});

test('the recorded command has all that shapes the result, and no password', () => {
  const given = { target: 'a b', bounds: [0, null], exclude: ['c', 'd'], loss: () => 0, redis: 'redis://:secret@a' };
  expect(writeCommand('select', 'x.csv', given)).toBe(
    "forestep select x.csv --target 'a b' --bounds 0, --exclude c --exclude d --loss YOUR_FUNCTION",
  );
});
