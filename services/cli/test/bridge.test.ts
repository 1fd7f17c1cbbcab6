import { closeSync, openSync } from 'node:fs';
import { selectOptions } from '@forestep/library/options';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fileWith } from '../../../test/support/files.js';
import { receiveOptions } from '../src/bridge/options.js';
import { encodeValue, readValue } from '../src/bridge/wire.js';

function decode(bytes) {
  const file = openSync(fileWith(bytes), 'r');
  try {
    return readValue(file);
  } finally {
    closeSync(file);
  }
}

test('any value crosses whole', () => {
  const leaves = [fc.double(), fc.integer(), fc.string({ unit: 'grapheme' }), fc.boolean(), fc.constant(null)];
  const value = fc.anything({ values: [...leaves, fc.float64Array()], maxDepth: 2 });
  fc.assert(
    fc.property(value, (sent) => void expect(decode(encodeValue(sent))).toEqual(sent)),
    { seed: 1 },
  );
});

test('a request that is cut short is refused', () => {
  expect(() => decode(encodeValue({ a: new Float64Array(9) }).subarray(0, 40))).toThrow(/ends early/);
});

test('options may have the shapes that Python and R give them', () => {
  const sent = {
    max_steps: 2,
    seed: null,
    time: ['y', 'm'],
    together: [['a', 'b']],
    thresholds: { rain: [0.1, 5] },
    missing: -9,
  };
  expect(receiveOptions(sent, selectOptions)).toEqual({
    maxSteps: 2,
    time: 'y,m',
    together: ['a,b'],
    thresholds: ['rain=0.1,5'],
    missing: '-9',
  });
  expect(() => receiveOptions({ nodesize: 1 }, selectOptions)).toThrow(/Did you mean "node_size"/);
});
