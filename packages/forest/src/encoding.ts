// A forest is stored as little-endian bytes. First come u32 counts: trees, largest leaf, words, bins, variables, and
// for each variable its levels and its values. The support and each variable's values follow as f64, and then the
// trees' words.
import { byteReader, joinBytes } from './bytes.js';
import type { Forest } from './predict.js';

export function encodeForest({ trees, support, variables }: Forest): Uint8Array {
  const counts = [trees.count, trees.largestLeaf, trees.words.length, support.length, variables.length];
  return joinBytes([
    Uint32Array.from([...counts, ...variables.flatMap(({ levels, values }) => [levels, values.length])]),
    support,
    ...variables.map(({ values }) => values),
    trees.words,
  ]);
}

/** Throws a RangeError on bytes that end too early. */
export function decodeForest(bytes: Uint8Array): Forest {
  const next = byteReader(bytes);
  const [count, largestLeaf, wordCount, bins, variableCount] = new Uint32Array(next(20));
  const shapes = new Uint32Array(next(8 * variableCount));
  const support = new Float64Array(next(8 * bins));
  const variables = Array.from({ length: variableCount }, (_, index) => ({
    levels: shapes[2 * index],
    values: new Float64Array(next(8 * shapes[2 * index + 1])),
  }));
  return { support, variables, trees: { count, largestLeaf, words: new Uint32Array(next(4 * wordCount)) } };
}
