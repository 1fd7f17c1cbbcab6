import { selectOptions } from '@forestep/library/options';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { receiveOptions } from '../src/bridge/options.js';
import { decodeValues, encodeValue } from '../src/bridge/wire.js';

async function decode(bytes, chunkSize = bytes.length) {
  const chunks = [];
  for (let at = 0; at < bytes.length; at += chunkSize) chunks.push(bytes.subarray(at, at + chunkSize));
  const values = [];
  for await (const value of decodeValues(chunks)) values.push(value);
  return values;
}

test('any values cross whole, however the stream is cut', async () => {
  const leaves = [fc.double(), fc.integer(), fc.string({ unit: 'grapheme' }), fc.boolean(), fc.constant(null)];
  const values = fc.array(fc.anything({ values: [...leaves, fc.float64Array()], maxDepth: 2 }), { maxLength: 3 });
  await fc.assert(
    fc.asyncProperty(values, fc.integer({ min: 1, max: 200 }), async (sent, chunkSize) => {
      expect(await decode(Buffer.concat(sent.map(encodeValue)), chunkSize)).toEqual(sent);
    }),
    { seed: 1 },
  );
});

test('a request that is cut short is refused', async () => {
  await expect(decode(encodeValue({ a: new Float64Array(9) }).subarray(0, 40))).rejects.toThrow(/ends early/);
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
