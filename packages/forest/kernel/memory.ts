// A bump allocator, with array access over raw addresses. Each fit starts from a heap that holds only stored trees.

const PAGE: u64 = 65536;
/** Vector copies may run this far past the end of an array. */
const SLACK: u64 = 64;

let top: usize = 0;
/** What lies below this outlasts a reset. */
let floor: usize = 0;

export function reset(): void {
  top = max(floor, __heap_base);
}

/** Keeps all that has been allocated, until `release`. Returns how many bytes are now kept. */
export function keep(): usize {
  floor = top;
  return floor - __heap_base;
}

export function release(): void {
  floor = 0;
}

/** Makes sure that `take` can hand out this many bytes. Traps when memory runs out. */
export function reserve(bytes: u64): void {
  const missing = i64((u64(top) + bytes + SLACK) / PAGE) + 1 - i64(memory.size());
  if (missing <= 0) return;
  if (memory.grow(i32(max(missing, i64(memory.size() >> 2)))) < 0 && memory.grow(i32(missing)) < 0) unreachable();
}

/** Hands out reserved bytes, uncleared. */
export function take(bytes: u32): usize {
  const address = top;
  top += bytes;
  return address;
}

/** Returns cleared memory for `count` items, aligned to a cache line. */
export function allocate(count: u32, itemBytes: u32): usize {
  reserve(u64(count) * itemBytes + 2 * SLACK);
  top = (top + 63) & ~63;
  const address = take(count * itemBytes + u32(SLACK));
  memory.fill(address, 0, top - address);
  return address;
}

export function at(array: usize, index: u32): u32 {
  return load<u32>(array + (index << 2));
}

export function put(array: usize, index: u32, value: u32): void {
  store<u32>(array + (index << 2), value);
}

export function realAt(array: usize, index: u32): f64 {
  return load<f64>(array + (index << 3));
}

export function putReal(array: usize, index: u32, value: f64): void {
  store<f64>(array + (index << 3), value);
}

// An entry is eight bytes: an item, then the key by which it is sorted.

export function itemAt(entries: usize, index: u32): u32 {
  return load<u32>(entries + (index << 3));
}

export function keyAt(entries: usize, index: u32): u32 {
  return load<u32>(entries + (index << 3), 4);
}

export function putEntry(entries: usize, index: u32, item: u32, key: u32): void {
  store<u64>(entries + (index << 3), (u64(key) << 32) | u64(item));
}
