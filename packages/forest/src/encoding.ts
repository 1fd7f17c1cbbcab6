// A forest as bytes: little-endian u32 counts (trees, largest leaf, words, bins, variables, and for each variable its
// levels and its values), then the support and each variable's values as f64, then the trees' words.
import type { Forest } from './predict.js';

export function encodeForest({ trees, support, variables }: Forest): Uint8Array {
  const counts = [trees.count, trees.largestLeaf, trees.words.length, support.length, variables.length];
  const parts = [
    Uint32Array.from([...counts, ...variables.flatMap(({ levels, values }) => [levels, values.length])]),
    support,
    ...variables.map(({ values }) => values),
    trees.words,
  ];
  const bytes = new Uint8Array(parts.reduce((sum, part) => sum + part.byteLength, 0));
  let offset = 0;
  for (const part of parts) {
    bytes.set(new Uint8Array(part.buffer, part.byteOffset, part.byteLength), offset);
    offset += part.byteLength;
  }
  return bytes;
}

/** Throws a RangeError on bytes that end too early. */
export function decodeForest(bytes: Uint8Array): Forest {
  let offset = 0;
  function next(length: number): ArrayBuffer {
    if (offset + length > bytes.length) throw new RangeError('The forest ends too early.');
    offset += length;
    return new Uint8Array(bytes.subarray(offset - length, offset)).buffer;
  }
  const [count, largestLeaf, wordCount, bins, variableCount] = new Uint32Array(next(20));
  const shapes = new Uint32Array(next(8 * variableCount));
  const support = new Float64Array(next(8 * bins));
  const variables = Array.from({ length: variableCount }, (_, index) => ({
    levels: shapes[2 * index],
    values: new Float64Array(next(8 * shapes[2 * index + 1])),
  }));
  return { support, variables, trees: { count, largestLeaf, words: new Uint32Array(next(4 * wordCount)) } };
}
