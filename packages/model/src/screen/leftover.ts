// What the quick model of a set leaves over, in the form in which the screen holds candidates against it.
import { dot, mean, Random } from '@forestep/core';
import { extendBasis, keysAt, sequence, type Variable, valuesAt } from '@forestep/forest';
import { clamp, linearTerms } from '../inputs.js';
import { asVariable } from '../residuals.js';
import type { Sample } from '../sample.js';
import { binKeys, QUARTERS } from './binning.js';

/** Interactions are sought with the forecast and with this many of the set's variables. Two share a byte of a row's cells. */
const MOST_PARTNERS = 7;

export interface Leftover {
  /** How each row pulls on its forecast: up or down, and wider or narrower. Both have a mean square of 1, or are all 0. */
  errors: Float64Array;
  sizes: Float64Array;
  /** Orthonormal vectors that span the set's linear terms. `errors` and `sizes` have no part in them. */
  basis: Float64Array[];
  /** Each row's cells, by its quarter in each of the `partners`. */
  cells: Uint32Array;
  /** For each partner, the mean square of the errors in each of its quarters, or 1 if that is more. */
  partners: number[][];
}

/** Returns the part of the pulls that the basis does not explain, with a mean square of 1 unless it is nothing. */
function keepUnexplained(pulls: Float64Array, basis: Float64Array[]): Float64Array {
  const [rest = new Float64Array(pulls.length)] = extendBasis(basis, [pulls]);
  for (let row = 0, factor = Math.sqrt(rest.length); row < rest.length; row++) rest[row] *= factor;
  return rest;
}

/** Each byte has two bits for the candidate's quarter, two for each of two partners', and two that tell it from the others. */
function listCells(variables: Variable[], errors: Float64Array): Pick<Leftover, 'cells' | 'partners'> {
  const cells = new Uint32Array(errors.length).fill(0xc0804000);
  const partners = variables.map((partner, at) => {
    const { bins, quarters } = binKeys(partner);
    const shift = 8 * (at >> 1) + 2 + 2 * (at % 2);
    const [squares, rows] = [new Float64Array(QUARTERS), new Float64Array(QUARTERS)];
    for (let row = 0; row < errors.length; row++) {
      const quarter = quarters[bins[row]];
      cells[row] |= quarter << shift;
      squares[quarter] += errors[row] * errors[row];
      rows[quarter]++;
    }
    return Array.from(squares, (own, quarter) => Math.max(1, own / rows[quarter] || 0));
  });
  return { cells, partners };
}

/** The pulls are the gradient of the pinball loss, so they are bounded, and show only what the scored levels feel. */
function findPulls(
  { response }: Sample,
  quantiles: Float64Array,
  levels: readonly number[],
): Record<'errors' | 'sizes' | 'middles', Float64Array> {
  const { length } = response.values;
  const [errors, sizes, middles] = [0, 0, 0].map(() => new Float64Array(length));
  const middle = (levels[0] + levels[levels.length - 1]) / 2;
  for (let row = 0, cell = 0; row < length; row++) {
    for (let at = 0; at < levels.length; at++, cell++) {
      const miss = response.values[row] - quantiles[cell];
      const pull = Number.isNaN(miss) ? 0 : levels[at] - (miss < 0 ? 1 : miss > 0 ? 0 : 0.5);
      errors[row] += pull;
      sizes[row] += pull * (levels[at] - middle);
      middles[row] += quantiles[cell] / levels.length || 0;
    }
  }
  return { errors, sizes, middles };
}

/** A forecast with this chance beyond its last level says where a tail begins. */
const TAIL = 0.1;

/**
 * Adds to the pulls of each row that lies beyond its forecast's outer levels. A few rows of a rare event pull
 * little, and yet gain much once a variable moves their forecasts all the way.
 */
function stressFarRows(
  { errors, sizes }: Pick<Leftover, 'errors' | 'sizes'>,
  { response }: Sample,
  quantiles: Float64Array,
  levels: readonly number[],
): void {
  const last = levels.length - 1;
  const widths = errors.map((_, row) => quantiles[row * levels.length + last] - quantiles[row * levels.length] || 0);
  const usual = mean(widths);
  for (let row = 0; row < errors.length; row++) {
    const above = levels[last] >= 1 - TAIL ? response.values[row] - quantiles[row * levels.length + last] : 0;
    const below = levels[0] <= TAIL ? quantiles[row * levels.length] - response.values[row] : 0;
    const beyond = Math.max(above, below) / Math.max(usual, widths[row]) || 0;
    errors[row] *= 1 + clamp(beyond - 0.5, 0, 1);
    // Up to here, this follows the square of a normal error, which tells most about its spread.
    sizes[row] *= 1 + 4 * clamp(beyond, 0, 0.75);
  }
}

/** `quantiles` are every row's standardized ones at these levels, out of bag. */
export function findLeftover(
  sample: Sample,
  quantiles: Float64Array,
  levels: readonly number[],
  seed: number,
): Leftover {
  const { inputs, weights } = sample;
  const { errors, sizes, middles } = findPulls(sample, quantiles, levels);
  stressFarRows({ errors, sizes }, sample, quantiles, levels);
  const { length } = errors;
  const basis = extendBasis([], [new Float64Array(length).fill(1), ...inputs.flatMap(linearTerms)]);
  function finish(values: Float64Array): Float64Array {
    const middle = weights && dot(values, weights) / length;
    const weighted = weights ? values.map((value, row) => (value - (middle as number)) * weights[row]) : values;
    return keepUnexplained(weighted, basis);
  }
  const drawn = new Random(seed, 'partners', inputs.length).shuffle(sequence(inputs.length)).subarray(0, MOST_PARTNERS);
  const partners: Variable[] = Array.from(drawn, (at) => inputs[at]);
  if (inputs.length > 1) partners.push(asVariable(middles));
  const left = finish(errors);
  return { errors: left, sizes: finish(sizes), basis, ...listCells(partners, left) };
}

/** Returns the leftover with each row's pulls taken from its source. Their cells go along, since their spread may follow those. */
export function shuffleLeftover(leftover: Leftover, sources: Uint32Array): Leftover {
  const [errors, sizes] = [leftover.errors, leftover.sizes].map((values) =>
    keepUnexplained(valuesAt(values, sources), leftover.basis),
  );
  return { ...leftover, errors, sizes, cells: keysAt(leftover.cells, sources) };
}
