import { expect, test } from 'vitest';
import { errorMessage, InputError, respell } from '../src/index.js';

test.each([
  ['--node-size must be 1.', '`nodeSize` must be 1.', '`node_size` must be 1.'],
  ['Pass --date-order dmy.', "Pass `dateOrder: 'dmy'`.", "Pass `date_order='dmy'`."],
  [
    'Pass --missing=-200; or --shadows 20.',
    'Pass `missing: -200`; or `shadows: 20`.',
    'Pass `missing=-200`; or `shadows=20`.',
  ],
  ['--time: no "--x" in a--b.csv', '`time`: no "--x" in a--b.csv', '`time`: no "--x" in a--b.csv'],
])('%s', (message, camel, snake) => {
  expect([respell(message, 'camelCase'), respell(message, 'snake_case')]).toEqual([camel, snake]);
});

test('an error has the names of the library, and keeps the flags for the command', () => {
  const error = new InputError('--block-by is required.');
  expect([error.message, errorMessage(error)]).toEqual(['`blockBy` is required.', '--block-by is required.']);
});
