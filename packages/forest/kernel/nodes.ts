// Stores splits. A node is the address of a leaf, or that of a split plus one.
import { at, put, take } from './memory';

export const VARIABLE: u32 = 0;
export const THRESHOLD: u32 = 1;
export const LEFT_CHILD: u32 = 2;
export const RIGHT_CHILD: u32 = 3;

/** The variable's field holds twice its number, plus one if missing values go left. */
export function makeSplit(variable: u32, missingLeft: u32, threshold: u32, left: usize, right: usize): usize {
  const split = take(16);
  put(split, VARIABLE, (variable << 1) | missingLeft);
  put(split, THRESHOLD, threshold);
  put(split, LEFT_CHILD, u32(left));
  put(split, RIGHT_CHILD, u32(right));
  return split + 1;
}

export function isSplit(node: usize): bool {
  return (node & 1) !== 0;
}

export function nodeField(node: usize, field: u32): u32 {
  return at(node - 1, field);
}
