// On many rows a small network follows smooth effects, and effects that differ by level, far better than trees do.
import { Random, range } from '@forestep/core';
import { countWeights, initialWeights, MISSING, Network, type NetworkInputs, type Variable } from '@forestep/forest';
import { clamp, type InputScale, LAST_KEY } from '../inputs.js';
import type { Fold } from '../sample.js';
import type { Lesson } from './errors.js';

/** The size of each hidden layer. Time grows with its square. */
export const UNITS = 64;
/** The largest step. It is reached after a short start, and then falls evenly to 0. */
const RATE = 0.01;
/** The pull of the weights towards 0, on 100,000 rows. More rows need less. */
const DECAY = 0.5;

/** A variable as a network needs it. Its values follow from its keys. */
export type Keyed = Variable & { scale: InputScale };

function countTerms({ levels, hasGaps }: InputScale): number {
  return levels > 0 ? 0 : 2 + Number(hasGaps);
}

export function shapeNetwork(scales: InputScale[]): { width: number; categories: InputScale[] } {
  const terms = scales.reduce((count, scale) => count + countTerms(scale), 0);
  return { width: 8 * Math.ceil(terms / 8), categories: scales.filter(({ levels }) => levels > 0) };
}

/** A number has two terms: its value, drawn in where it is extreme, and its rank. A third marks a gap. */
export function describeRows(inputs: Keyed[], rows: number): NetworkInputs {
  const { width } = shapeNetwork(inputs.map(({ scale }) => scale));
  const terms = new Float32Array(rows * width);
  let first = 0;
  for (const { keys, scale } of inputs) {
    if (scale.levels > 0) continue;
    const { knots, spacing, low, high, mean, deviation, hasGaps } = scale;
    const atKnots = Float64Array.from([...knots, knots.at(-1) ?? 0], (knot) => {
      const standard = (clamp(knot, low, high) - mean) / deviation;
      return standard / Math.sqrt(1 + (standard * standard) / 16);
    });
    for (let row = 0, cell = first; row < rows; row++, cell += width) {
      if (keys[row] === MISSING) {
        if (hasGaps) terms[cell + 2] = 1;
        continue;
      }
      const place = keys[row] / spacing;
      const knot = Math.floor(place);
      terms[cell] = atKnots[knot] + (place - knot) * (atKnots[knot + 1] - atKnots[knot]);
      terms[cell + 1] = 4 * (keys[row] / LAST_KEY - 0.5);
    }
    first += countTerms(scale);
  }
  return { rows, width, terms, categories: inputs.filter(({ levels }) => levels > 0) };
}

/** Returns how many rows a network should go through in all, counting each pass. Small tables would be learned by heart, and three times as many gained 0.2% on a huge one. */
export function planTraining(rows: number): number {
  return Math.min(12 * rows, 5e6 + 0.3 * rows);
}

/** A stretch of a network's training. */
export interface Stretch {
  name: (string | number)[];
  /** The shares of the whole training at which it begins and ends. */
  from: number;
  to: number;
  /** The rows that the whole training draws on. */
  rows: number;
}

/** Trains for one stretch, from the `state` that the last one left. Returns the new state, which starts with the weights. */
export function trainNetwork(
  { responses, weights }: Lesson,
  { training }: Fold,
  inputs: NetworkInputs,
  { state, stretch, seed }: { state?: Float32Array; stretch: Stretch; seed: number },
): Float32Array {
  const { name, from, to, rows } = stretch;
  const random = new Random(seed, 'network', ...name);
  const own = state?.slice() ?? initialWeights(inputs, UNITS, random);
  const passes = Math.max(1, Math.round(((to - from) * planTraining(rows)) / training.length));
  const rates = range(passes + 1).map((pass) => {
    const done = from + ((to - from) * pass) / passes;
    return done === 0 ? RATE / 10 : RATE * (1 - done);
  });
  const decay = DECAY * Math.sqrt(1e5 / rows);
  new Network(inputs, UNITS, weights).train(own, { responses, training }, { rates, decay }, random.seed());
  return own;
}

export function dropTrainingState(state: Float32Array, inputs: NetworkInputs): Float32Array {
  return state.slice(0, countWeights(inputs, UNITS));
}
