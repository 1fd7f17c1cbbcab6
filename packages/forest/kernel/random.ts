// Random samples come from one stream (SplitMix64). Choices inside a tree come from a hash of the
// node's path instead, so that skipping a branch that no query reaches cannot change another branch.
// biome-ignore-all lint/correctness/noPrecisionLoss: the literals are u64 in AssemblyScript.

let state: u64 = 0;

export function seedStream(high: u32, low: u32): void {
  state = (u64(high) << 32) | u64(low);
}

export function nextBits(): u32 {
  state += 0x9e3779b97f4a7c15;
  let bits = state;
  bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9;
  bits = (bits ^ (bits >> 27)) * 0x94d049bb133111eb;
  return u32((bits ^ (bits >> 31)) >> 32);
}

/** Maps random bits to 0 … bound − 1. */
export function below(bits: u32, bound: u32): u32 {
  return u32((u64(bits) * u64(bound)) >> 32);
}

export const LEFT: u32 = 1;
export const RIGHT: u32 = 2;
export const FIRST_DRAW: u32 = 3;

/** Derives new random bits from a node's bits, for a child or for one of the node's draws. */
export function derive(nodeBits: u32, purpose: u32): u32 {
  let bits = nodeBits + purpose * 0x9e3779b9;
  bits = (bits ^ (bits >> 16)) * 0x85ebca6b;
  bits = (bits ^ (bits >> 13)) * 0xc2b2ae35;
  return bits ^ (bits >> 16);
}
