import { ColumnStore, hashContent } from '@forestep/specs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { isNarrow, narrow, widen } from '../src/narrowing.js';

const allocate = (bytes) => new Uint8Array(bytes);

function store(numbers) {
  const values = Float64Array.from(numbers);
  const hash = new ColumnStore().add(values);
  const stored = narrow(values);
  expect(hashContent(isNarrow(stored.length) ? widen(stored, allocate) : stored)).toBe(hash);
  return stored;
}

test.each([
  [[Number.NaN], 2],
  [[0, 1], 2],
  [[12.3, -0, Number.NaN, -7, 0], 8],
  [[0, 253], 8],
  [[0, 254], 9],
  [[98_000, 104_000.5], 16],
  [[1_700_000_000_000, 1_700_000_000_100], 7],
  [[1013.25, 0.000001], 30],
  [[-(2 ** 31) + 1, 1], 32],
  [[Math.fround(0.1), Number.NaN, -0, Number.POSITIVE_INFINITY], 32],
  [[-(2 ** 32) + 1, 1], 64],
  [[1e300], 2],
  [[1e300, 1], 64],
  [[0.1 + 0.2, 1], 64],
])('%j takes %i bits a cell', (numbers, bits) => {
  const column = Array.from({ length: 1000 }, (_, row) => numbers[row % numbers.length]);
  expect(Math.floor((8 * store(column).length) / column.length)).toBe(bits);
});

test('every bit comes back', () => {
  const wholes = fc.nat(53).chain((bits) => fc.integer({ min: -(2 ** bits) + 1, max: 2 ** bits - 1 }));
  const decimals = fc
    .tuple(wholes, fc.nat(33), fc.nat(10))
    .map(([base, bits, places]) => fc.nat(2 ** bits).map((whole) => Number(`${base + whole}e-${places}`)));
  const cells = fc.oneof(decimals, fc.constantFrom(fc.float(), fc.double(), wholes));
  const columns = cells.chain((cell) =>
    fc.array(fc.oneof(cell, cell, fc.constantFrom(-0, Number.NaN)), { size: 'medium' }),
  );
  fc.assert(
    fc.property(columns, (numbers) => void store(numbers)),
    { seed: 1, numRuns: 2000 },
  );
});

test.each([
  [Int16Array.of(-32_768, -32_767, 123, -5, 7), 32],
  [Int32Array.of(-(2 ** 31), -(2 ** 31) + 1, 123, -5, 7), 64],
])('whole cells are read: %j', (cells, kind) => {
  const stored = Uint8Array.of(...new Uint8Array(cells.buffer), kind + 1);
  expect([...new Float64Array(widen(stored, allocate).buffer)]).toEqual([Number.NaN, -0, 12.3, -0.5, 0.7]);
});

test('damage gives no error, and takes little memory', () => {
  const stored = store([1.5, 2.5, -40, 7]);
  for (const [at, byte] of stored.entries()) {
    for (let bit = 0; bit < 8; bit++)
      expect(widen(stored.with(at, byte ^ (1 << bit)), allocate).length).toBeLessThan(1000);
    if (isNarrow(at)) expect(widen(stored.slice(-at), allocate).length).toBeLessThan(1000);
  }
});
