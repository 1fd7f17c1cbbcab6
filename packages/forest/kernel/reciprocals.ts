import { allocate, putReal } from './memory';

/** The f64 1/i at index i. Multiplying by these is several times as fast as dividing. */
export let reciprocals: usize = 0;

export function prepareReciprocals(largest: u32): void {
  reciprocals = allocate(largest + 1, 8);
  for (let count: u32 = 1; count <= largest; count++) putReal(reciprocals, count, 1 / f64(count));
}
