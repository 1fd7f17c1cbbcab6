import fc from 'fast-check';
import { expect, test } from 'vitest';
import { jsonChunks, parseJsonChunks } from '../src/json.js';

const awkward = fc.string({ unit: fc.constantFrom(...'"\\[]{},é雨\n😀') });
const values = fc.oneof(
  fc.jsonValue(),
  fc.dictionary(awkward, fc.array(fc.oneof(fc.jsonValue(), fc.dictionary(awkward, awkward), fc.constant(undefined)))),
);

test('JSON in pieces is the text that JSON.stringify gives', () =>
  fc.assert(
    fc.property(values, (value) => {
      expect([...jsonChunks(value)].join('')).toBe(`${JSON.stringify(value, null, 2)}\n`);
    }),
    { seed: 1 },
  ));

test('each item of a long list has one line', () => {
  const value = { groups: Array.from({ length: 1001 }, (_, at) => ({ key: { at }, list: [1, 2] })), warnings: ['a'] };
  const text = [...jsonChunks(value)].join('');
  expect([JSON.parse(text), text.split('\n')[2]]).toEqual([value, '    {"key":{"at":0},"list":[1,2]},']);
});

test('JSON is parsed alike wherever its bytes are cut', () =>
  fc.assert(
    fc.property(values, fc.integer({ min: 1, max: 40 }), fc.nat(2), (value, size, indent) => {
      const text = JSON.stringify(value, null, indent);
      const bytes = Buffer.from(text);
      const chunks = Array.from({ length: Math.ceil(bytes.length / size) }, (_, at) =>
        bytes.subarray(at * size, (at + 1) * size),
      );
      expect(JSON.stringify(parseJsonChunks(chunks))).toBe(JSON.stringify(JSON.parse(text)));
    }),
    { seed: 1, numRuns: 300 },
  ));

test.each(['{"groups":[{"a":1},{"a":', '{"groups":[{"a":1]]}', '{"groups":[{"a":1}{"a":2}]}'])(
  '%s is refused',
  (text) => expect(() => parseJsonChunks([Buffer.from(text)])).toThrow(SyntaxError),
);
