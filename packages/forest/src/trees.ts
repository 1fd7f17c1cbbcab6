// Trees outside the kernel, in a form that does not depend on its memory layout.
import type { Kernel } from './kernel.js';
import { sequence, type Variable } from './ranks.js';

/**
 * Each tree lists the place of each level of each category, and then its nodes, with a parent before its left and right
 * subtrees. A split is 4 × variable + 2 × (missing goes left) + 1, then the largest key that goes left. A leaf is 2 ×
 * its size, then the bin of each of its rows.
 */
export interface Trees {
  /** How many trees count. Any words after them are ignored. */
  count: number;
  /** No leaf has more rows than this. */
  largestLeaf: number;
  words: Uint32Array;
}

export class TreeWriter {
  private words = new Uint32Array(1 << 16);
  private length = 0;
  private count = 0;
  private largestLeaf = 0;
  private readonly allLevels: number;
  private readonly large: number;

  constructor(
    private readonly kernel: Kernel,
    variables: Variable[],
  ) {
    this.allLevels = variables.reduce((sum, { levels }) => sum + levels, 0);
    this.large = kernel.get('LARGE');
  }

  /** Copies the tree that the kernel has just grown. Its leaves hold `rows` rows, and its levels' keys are at `levelsAt`. */
  add(root: number, rows: number, levelsAt: number): void {
    const needed = this.length + this.allLevels + 4 * rows;
    if (needed > this.words.length) {
      const larger = new Uint32Array(2 * needed);
      larger.set(this.words.subarray(0, this.length));
      this.words = larger;
    }
    this.words.set(this.kernel.words(levelsAt, this.allLevels), this.length);
    this.length += this.allLevels;
    this.addNode(this.kernel.words(0), root);
    this.count++;
  }

  finish(): Trees {
    return { count: this.count, largestLeaf: this.largestLeaf, words: this.words.subarray(0, this.length) };
  }

  private addNode(memory: Uint32Array, node: number): void {
    const { words } = this;
    const at = node >>> 2;
    if (node & 1) {
      words[this.length++] = 2 * memory[at] + 1;
      words[this.length++] = memory[at + 1];
      this.addNode(memory, memory[at + 2]);
      this.addNode(memory, memory[at + 3]);
      return;
    }
    const size = memory[at] & ~this.large;
    this.largestLeaf = Math.max(this.largestLeaf, size);
    words[this.length++] = 2 * size;
    const end = this.length + size;
    if (memory[at] === size) {
      for (let cell = at + 1; this.length < end; cell++) words[this.length++] = memory[cell];
      return;
    }
    for (let entry = at + this.kernel.get('ENTRIES_OFFSET') / 4; this.length < end; entry += 2) {
      words.fill(memory[entry + 1], this.length, this.length + memory[entry]);
      this.length += memory[entry];
    }
  }
}

export interface LoadedTree {
  root: number;
  levelOrders: number;
}

const FAULTS = [
  'A split names a variable that the forest lacks.',
  'A leaf has an impossible size.',
  'A leaf names a response that the forest lacks.',
  'The trees end too early.',
];

/** Builds the trees in a kernel that is prepared for prediction. Throws a RangeError on words that are no trees. */
export function loadTrees(
  kernel: Kernel,
  { words, count }: Trees,
  shape: { levels: number[]; bins: number; isExact: boolean },
): LoadedTree[] {
  const allLevels = shape.levels.reduce((sum, levels) => sum + levels, 0);
  let next = kernel.copyIn(words);
  const [end, identity] = [next + words.byteLength, kernel.copyIn(sequence(shape.bins))];
  return Array.from({ length: count }, () => {
    const levelOrders = next;
    const root = kernel.call.loadTree(Math.min(end, next + 4 * allLevels), end, identity, shape.isExact);
    if (kernel.get('fault') > 0) throw new RangeError(FAULTS[kernel.get('fault') - 1]);
    next = kernel.get('nextWord');
    return { levelOrders, root };
  });
}
