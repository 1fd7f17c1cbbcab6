// Arithmetic on arrays of f64.
import { putReal, realAt } from './memory';

export function dot(a: usize, b: usize, length: u32): f64 {
  let even = f64x2.splat(0);
  let odd = even;
  let index: u32 = 0;
  for (; index + 4 <= length; index += 4) {
    even = f64x2.add(even, f64x2.mul(v128.load(a + (index << 3)), v128.load(b + (index << 3))));
    odd = f64x2.add(odd, f64x2.mul(v128.load(a + (index << 3), 16), v128.load(b + (index << 3), 16)));
  }
  const sums = f64x2.add(even, odd);
  let total = f64x2.extract_lane(sums, 0) + f64x2.extract_lane(sums, 1);
  for (; index < length; index++) total += realAt(a, index) * realAt(b, index);
  return total;
}

export function addMultiple(target: usize, source: usize, multiple: f64, length: u32): void {
  const factors = f64x2.splat(multiple);
  let index: u32 = 0;
  for (; index + 2 <= length; index += 2) {
    const cell = target + (index << 3);
    v128.store(cell, f64x2.add(v128.load(cell), f64x2.mul(factors, v128.load(source + (index << 3)))));
  }
  if (index < length) putReal(target, index, realAt(target, index) + multiple * realAt(source, index));
}
