// Randomized trees as few bytes. Numbers of one kind lie together in a stream, so that a compressor finds each stream's
// pattern. Unpacking checks what the kernel would trust, and throws a RangeError.
import { wordsPerBoostedTree } from './boosting.js';
import { MISSING } from './kernel.js';
import type { Trees } from './trees.js';

class Writer {
  private bytes = new Uint8Array(1024);
  private length = 0;

  byte(value: number): void {
    if (this.length === this.bytes.length) {
      const larger = new Uint8Array(2 * this.length);
      larger.set(this.bytes);
      this.bytes = larger;
    }
    this.bytes[this.length++] = value;
  }

  /** Seven bits go in each byte, and the eighth says that more follow. */
  number(value: number): void {
    for (; value > 127; value >>>= 7) this.byte(value | 128);
    this.byte(value);
  }

  finish(): Uint8Array {
    return this.bytes.subarray(0, this.length);
  }
}

class Reader {
  private at = 0;

  constructor(private readonly bytes: Uint8Array = new Uint8Array(0)) {}

  byte(): number {
    if (this.at >= this.bytes.length) throw new RangeError('The trees end too early.');
    return this.bytes[this.at++];
  }

  number(): number {
    let value = 0;
    for (let shift = 0, byte = 128; byte > 127; shift += 7) {
      byte = this.byte();
      value |= (byte & 127) << shift;
    }
    return value >>> 0;
  }
}

/** Most leaves are so small that a view of them would cost more than their sorting. */
function sortRange(values: Uint32Array, first: number, end: number): void {
  if (end - first > 16) return void values.subarray(first, end).sort();
  for (let next = first + 1; next < end; next++) {
    const value = values[next];
    let at = next;
    for (; at > first && values[at - 1] > value; at--) values[at] = values[at - 1];
    values[at] = value;
  }
}

/** Keys lie below 2^24, so this threshold has every value on its left. */
const LAST_KEY = 0xffffff;

/**
 * A forest cuts on the first byte of a key, so that byte is all that is kept of a threshold or of a level's key. A leaf's
 * bins are sorted, and kept as steps from one to the next. `levels` counts those of all categories.
 */
export function packTrees({ count, words }: Trees, levels: number): Uint8Array[] {
  const [heads, keys, firsts, steps] = [0, 1, 2, 3].map(() => new Writer());
  const sorted = words.slice();
  for (let tree = 0, at = 0; tree < count; tree++) {
    for (const end = at + levels; at < end; at++) keys.byte(words[at] >> 16);
    for (let open = 1; open > 0; ) {
      const head = words[at++];
      heads.number(head);
      open += head & 1 ? 1 : -1;
      if (head & 1) {
        keys.byte(Math.min(words[at++], LAST_KEY) >> 16);
        continue;
      }
      const size = head >> 1;
      sortRange(sorted, at, at + size);
      firsts.number(sorted[at++]);
      for (const end = at + size - 1; at < end; at++) steps.number(sorted[at] - sorted[at - 1]);
    }
  }
  return [heads, keys, firsts, steps].map((stream) => stream.finish());
}

export function unpackTrees(streams: Uint8Array[], count: number, levels: number): Trees {
  const [heads, keys, firsts, steps] = [0, 1, 2, 3].map((stream) => new Reader(streams[stream]));
  // Every word took a byte or more.
  const words = new Uint32Array(streams.reduce((bytes, { length }) => bytes + length, 0));
  let [at, largestLeaf] = [0, 0];
  for (let tree = 0; tree < count; tree++) {
    for (const end = at + levels; at < end; at++) words[at] = keys.byte() << 16;
    for (let open = 1; open > 0; ) {
      const head = heads.number();
      words[at++] = head;
      open += head & 1 ? 1 : -1;
      if (head & 1) {
        words[at++] = (keys.byte() << 16) | 0xffff;
        continue;
      }
      largestLeaf = Math.max(largestLeaf, head >>> 1);
      const end = at + (head >>> 1);
      for (words[at++] = firsts.number(); at < end; at++) words[at] = words[at - 1] + steps.number();
    }
  }
  return { count, largestLeaf, words: words.subarray(0, at) };
}

const single = new Float32Array(1);
const singleBits = new Uint32Array(single.buffer);

function viewSteps(words: Uint32Array): Float64Array {
  return new Float64Array(words.buffer, words.byteOffset, words.length / 2);
}

/** Nodes that do not split are left out. A threshold takes two bytes, and so does a step. */
export function packBoostedTrees(words: Uint32Array, depth: number): Uint8Array[] {
  const streams = [0, 1, 2, 3, 4].map(() => new Writer());
  const [heads, highs, lows, exponents, others] = streams;
  const reals = viewSteps(words);
  function packNode(root: number, node: number): void {
    const threshold = words[2 * (root + node) + 1];
    if (node >> depth === 0 && threshold !== MISSING) {
      heads.number(words[2 * (root + node)] + 1);
      highs.byte(Math.min(threshold, LAST_KEY) >> 16);
      lows.byte(threshold >> 8);
      packNode(root, 2 * node);
      packNode(root, 2 * node + 1);
      return;
    }
    if (node >> depth === 0) heads.number(0);
    single[0] = reals[root + (node << (depth + Math.clz32(node) - 31))];
    exponents.byte(singleBits[0] >>> 24);
    others.byte(singleBits[0] >>> 16);
  }
  for (let first = 0; first < words.length; first += wordsPerBoostedTree(depth)) {
    others.number(words[first]);
    packNode(first / 2, 1);
  }
  return streams.map((stream) => stream.finish());
}

export function unpackBoostedTrees(
  streams: Uint8Array[],
  { count, depth, variables }: Record<'count' | 'depth' | 'variables', number>,
): Uint32Array {
  const [heads, highs, lows, exponents, others] = [0, 1, 2, 3, 4].map((stream) => new Reader(streams[stream]));
  if (count > (streams[0]?.length ?? 0)) throw new RangeError('The trees end too early.');
  const words = new Uint32Array(count * wordsPerBoostedTree(depth));
  const reals = viewSteps(words);
  function unpackNode(root: number, node: number): void {
    const head = node >> depth === 0 ? heads.number() : 0;
    if (head > 0) {
      if ((head - 1) >>> 1 >= variables) throw new RangeError('A split names a variable that the model lacks.');
      words[2 * (root + node)] = head - 1;
      words[2 * (root + node) + 1] = (highs.byte() << 16) | (lows.byte() << 8) | 255;
      unpackNode(root, 2 * node);
      unpackNode(root, 2 * node + 1);
      return;
    }
    for (; node >> depth === 0; node *= 2) words[2 * (root + node) + 1] = MISSING;
    singleBits[0] = (exponents.byte() << 24) | (others.byte() << 16);
    reals[root + node] = single[0];
  }
  for (let first = 0; first < words.length; first += wordsPerBoostedTree(depth)) {
    words[first] = others.number();
    unpackNode(first / 2, 1);
  }
  return words;
}
