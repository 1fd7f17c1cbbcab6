import { expect, test } from 'vitest';
import { convert, listFlags } from '../src/command.js';
import { COMMANDS } from '../src/program.js';

const flags = COMMANDS.flatMap(listFlags);

test.each([
  ['where', ['a', 'b']],
  ['allowRead', ['a', 'b']],
  ['exclude', ['a', 'b']],
  ['missing', ['a', 'b']],
  ['target', 'b'],
])('%s, given twice, is %j', (name, expected) => {
  const flag = flags.find((own) => own.name === name);
  expect(convert(flag, 'b', convert(flag, 'a', undefined))).toEqual(expected);
});
