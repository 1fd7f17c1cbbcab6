// Trains and applies a small network. `kernel/network/training.ts` has the layout of its weights.
import type { Random } from '@forestep/core';
import { copyKeys } from './fit.js';
import { type Kernel, threadKernel } from './kernel.js';
import type { Variable } from './ranks.js';

/** The length of a level's vector. */
const VECTOR = 8;

export interface NetworkInputs {
  rows: number;
  /** How many terms each row has: a multiple of eight. */
  width: number;
  /** The terms, row after row. Each has a spread near 1. */
  terms: Float32Array;
  categories: Variable[];
}

type Shape = Pick<NetworkInputs, 'width'> & { categories: Pick<Variable, 'levels'>[] };

/** Returns the length of each part of the weights, with the spread at which it starts. */
function listParts({ width, categories }: Shape, units: number): [length: number, spread: number][] {
  const inputs = width + VECTOR * categories.length;
  return [
    [inputs * units, 1 / Math.sqrt(inputs)],
    [units, 0.5],
    [units * units, 1.4 / Math.sqrt(units)],
    [units, 0],
    [units, 0.3 / Math.sqrt(units)],
    [8, 0],
    ...categories.map(({ levels }): [number, number] => [VECTOR * (levels + 1), 0.05]),
  ];
}

/** `units` is the size of each hidden layer: a multiple of eight. */
export function countWeights(shape: Shape, units: number): number {
  return listParts(shape, units).reduce((count, [length]) => count + length, 0);
}

/** Returns random weights, followed by the two running means that training keeps for each. */
export function initialWeights(shape: Shape, units: number, random: Random): Float32Array {
  const state = new Float32Array(3 * countWeights(shape, units));
  let at = 0;
  for (const [length, spread] of listParts(shape, units))
    for (const end = at + length; at < end; at++) state[at] = spread * Math.sqrt(12) * (random.uniform() - 0.5);
  return state;
}

/** A network on one set of rows. It is valid until this thread's kernel is given other work. */
export class Network {
  private readonly kernel: Kernel = threadKernel();
  private readonly rows: number;
  private readonly at: Record<'weights' | 'values' | 'list', number>;

  constructor(inputs: NetworkInputs, units: number, rowWeights?: Float64Array) {
    const { kernel } = this;
    const { rows, width, terms, categories } = inputs;
    const count = countWeights(inputs, units);
    this.rows = rows;
    kernel.claim({});
    kernel.set({
      rows,
      variables: categories.length,
      keys: copyKeys(kernel, categories, rows),
      categoryLevels: Uint32Array.from(categories, ({ levels }) => levels),
      rowWeights: rowWeights ?? 0,
    });
    this.at = { weights: kernel.allocate(count, 12), values: kernel.allocate(rows, 8), list: kernel.allocate(rows, 4) };
    const termsAt = kernel.allocate(terms.length, 4);
    kernel.singles(termsAt, terms.length).set(terms);
    kernel.call.prepareNetwork(this.at.weights, count, termsAt, width, units);
  }

  /**
   * Goes through the `training` rows once between each two of the `rates`, and changes `state` in place. `decay` pulls
   * the weights towards 0.
   */
  train(
    state: Float32Array,
    { responses, training }: { responses: Float64Array; training: Uint32Array },
    { rates, decay }: { rates: number[]; decay: number },
    seed: readonly [number, number],
  ): void {
    const { kernel, at, rows } = this;
    kernel.call.seedStream(...seed);
    kernel.singles(at.weights, state.length).set(state);
    kernel.reals(at.values, rows).set(responses);
    kernel.words(at.list, rows).set(training);
    for (let pass = 1; pass < rates.length; pass++)
      kernel.call.trainNetwork(at.list, training.length, at.values, rates[pass - 1], rates[pass], decay);
    state.set(kernel.singles(at.weights, state.length));
  }

  predict(weights: Float32Array): Float64Array {
    const { kernel, at } = this;
    kernel.singles(at.weights, weights.length).set(weights);
    kernel.call.applyNetwork(at.values);
    return kernel.reals(at.values, this.rows).slice();
  }
}
