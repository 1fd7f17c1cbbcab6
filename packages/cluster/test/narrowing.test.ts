import { ColumnStore, hashContent } from '@forestep/specs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { isNarrow, narrow, widen } from '../src/narrowing.js';

function bytesPerCell(numbers) {
  const values = Float64Array.from(numbers);
  const hash = new ColumnStore().add(values);
  const stored = narrow(values);
  expect(hashContent(isNarrow(stored.length) ? widen(stored, (bytes) => new Uint8Array(bytes)) : stored)).toBe(hash);
  return Math.floor(stored.length / values.length);
}

test.each([
  [[12.3, -0, Number.NaN, -7, 0], 2],
  [[32_765, -32_765], 2],
  [[-32_767, 1], 4],
  [[1013.25, 0.000001], 4],
  [[Math.fround(0.1), Number.NaN, -0, Number.POSITIVE_INFINITY], 4],
  [[-(2 ** 31) + 1, 1], 8],
  [[0.1 + 0.2, 1], 8],
])('%j takes %i bytes a cell', (numbers, bytes) => expect(bytesPerCell(numbers)).toBe(bytes));

test('every bit comes back', () => {
  const decimals = fc.tuple(fc.oneof(fc.integer(), fc.integer({ min: -33_000, max: 33_000 })), fc.nat(10));
  const cells = [decimals.map(([whole, places]) => Number(`${whole}e-${places}`)), fc.float(), fc.double()];
  const columns = cells.map((cell) => fc.array(fc.oneof(cell, fc.constantFrom(-0, Number.NaN)), { minLength: 2 }));
  fc.assert(
    fc.property(fc.oneof(...columns), (numbers) => bytesPerCell(numbers) <= 8),
    { seed: 1, numRuns: 1000 },
  );
});
