import { expect, test } from 'vitest';
import { describeDifference } from '../src/identity.js';

const settings = { target: 'rain', minus: 'raw', start: [], within: 0.01 };
const command = 'forestep select rain.csv --target rain --minus raw';
const earlier = { format: 2, kernel: 2, kind: 'selection', dataHash: 'data', work: 'then', command, settings };
const today = { ...earlier, format: 4, kernel: 4, work: 'now' };
const piled = { ...today, settings: { ...settings, minusIsVariable: true, start: ['raw'] } };

test("an earlier default's run is known to its command, also where today's default finds a pile that it did not", () => {
  const moved = { ...today, command: command.replace('rain.csv', '/archive/rain.csv') };
  expect([today, moved, piled].map((batch) => describeDifference(earlier, batch))).toEqual(Array(3).fill(undefined));
});

test.each([
  ['other start variables', earlier, { ...piled, command: `${command} --start wind` }],
  ['another verb', earlier, { ...today, command: command.replace('select', 'fit') }],
  ['other data', earlier, { ...today, dataHash: 'newer' }],
  ["other work of today's default", { ...today, work: 'other' }, today],
  ['an earlier run in the place of a later one', today, earlier],
])('%s is a difference', (_, stored, batch) => expect(describeDifference(stored, batch)).toBeTypeOf('string'));
