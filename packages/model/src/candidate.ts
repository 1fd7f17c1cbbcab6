// A candidate is tried like this: a linear term and a forest forecast what the centre of the selected variables leaves
// over.
import { dot, mean } from '@forestep/core';
import { MISSING, type RandomizedSettings } from '@forestep/forest';
import { HUBER } from './centre/errors.js';
import { clamp, type Input, linearTerms } from './inputs.js';
import { findResiduals, quickQuantiles } from './residuals.js';
import type { Folds, Sample } from './sample.js';

/** What all candidates of a step have in common. */
export interface Groundwork {
  /** The standardized out-of-fold centres of the selected variables. */
  centres: Float64Array;
  /** Orthonormal vectors that span the selected variables' linear terms. */
  basis: Float64Array[];
}

/**
 * Returns the part of a term that the basis does not explain, at length 1. Nothing is left of a term that it does
 * explain.
 */
function orthogonalize(term: Float64Array, basis: Float64Array[]): Float64Array | undefined {
  const rest = term.slice();
  for (const vector of basis) {
    const overlap = dot(rest, vector);
    for (let row = 0; row < rest.length; row++) rest[row] -= overlap * vector[row];
  }
  const squares = dot(rest, rest);
  if (!(squares > 1e-9 * dot(term, term))) return undefined;
  const scale = 1 / Math.sqrt(squares);
  for (let row = 0; row < rest.length; row++) rest[row] *= scale;
  return rest;
}

export function layGroundwork(selected: Input[], centres: Float64Array): Groundwork {
  const basis: Float64Array[] = [];
  for (const term of [centres.map(() => 1), ...selected.flatMap(linearTerms)]) {
    const vector = orthogonalize(term, basis);
    if (vector) basis.push(vector);
  }
  return { centres, basis };
}

function clippedErrors(responses: Float64Array, centres: Float64Array): Float64Array {
  const errors = new Float64Array(centres.length);
  let total = 0;
  for (let row = 0; row < errors.length; row++) {
    errors[row] = responses[row] - centres[row];
    total += Math.abs(errors[row]);
  }
  const limit = (HUBER * total) / errors.length;
  for (let row = 0; row < errors.length; row++) errors[row] = clamp(errors[row], -limit, limit);
  return errors;
}

/** Returns, for each fold and group, the sum of the values of the group's rows in the other folds. */
function sumOutOfFold(
  values: Float64Array,
  groups: Uint32Array | undefined,
  count: number,
  folds: Folds,
): Float64Array {
  const sums = new Float64Array(folds.count * count);
  for (let row = 0; row < values.length; row++) {
    const group = groups ? groups[row] : 0;
    if (group !== MISSING) sums[folds.ofRow[row] * count + group] += values[row];
  }
  return sums.map((_, cell) => {
    let others = 0;
    for (let other = cell % count; other < sums.length; other += count) if (other !== cell) others += sums[other];
    return others;
  });
}

/** Adds to the centres a slope on the term. Each row's slope comes from the other folds. */
function addSlope(centres: Float64Array, errors: Float64Array, term: Float64Array, { folds, weights }: Sample): void {
  const [products, squares] = [errors.slice(), term.slice()];
  for (let row = 0; row < term.length; row++) {
    const weighted = weights ? weights[row] * term[row] : term[row];
    products[row] *= weighted;
    squares[row] *= weighted;
  }
  const [above, below] = [products, squares].map((values) => sumOutOfFold(values, undefined, 1, folds));
  // The term has length 1. The margin tames a slope where nearly all of that lies in one fold.
  const slopes = above.map((sum, fold) => sum / (below[fold] + 0.02));
  for (let row = 0; row < term.length; row++) centres[row] += slopes[folds.ofRow[row]] * term[row];
}

/** Adds to the centres each level's mean error in the other folds, shrunk as far as the levels' scatter is chance. */
function addLevelEffects(
  centres: Float64Array,
  errors: Float64Array,
  { keys, levels }: Input,
  { folds, weights }: Sample,
): void {
  const middle = mean(errors);
  const centred = errors.map((error) => error - middle);
  const [sums, counts, squares] = [centred, centred.map(() => 1), centred.map((error) => error * error)].map((values) =>
    sumOutOfFold(weights ? values.map((value, row) => value * weights[row]) : values, keys, levels, folds),
  );
  for (let fold = 0; fold < folds.count; fold++) {
    let [rows, seen, between, total] = [0, 0, 0, 0];
    for (let cell = fold * levels; cell < (fold + 1) * levels; cell++) {
      if (counts[cell] === 0) continue;
      rows += counts[cell];
      seen++;
      between += (sums[cell] * sums[cell]) / counts[cell];
      total += squares[cell];
    }
    const noise = (total - between) / (rows - seen);
    const signal = (between - seen * noise) / rows;
    for (let row = 0; row < keys.length && signal > 0; row++) {
      const cell = fold * levels + keys[row];
      if (folds.ofRow[row] === fold && keys[row] !== MISSING && counts[cell] > 0)
        centres[row] += sums[cell] / (counts[cell] + noise / signal);
    }
  }
}

/**
 * Returns the scored rows' standardized out-of-bag quantiles, with the selected variables in `sample` and the `entrants` on top. A
 * forest alone would hardly see a weak linear effect, least of all that of a variable which is close to a selected one.
 */
export function tryCandidate(
  sample: Sample,
  groundwork: Groundwork,
  entrants: Input[],
  settings: RandomizedSettings & { levels: readonly number[]; splitLevels: readonly number[] },
): Float64Array {
  const { response, inputs, blocks, weights, scored } = sample;
  const centres = groundwork.centres.slice();
  const basis = [...groundwork.basis];
  for (const entrant of entrants) {
    if (entrant.levels > 0) addLevelEffects(centres, clippedErrors(response.values, centres), entrant, sample);
    for (const term of linearTerms(entrant)) {
      const vector = orthogonalize(term, basis);
      if (!vector) continue;
      addSlope(centres, clippedErrors(response.values, centres), vector, sample);
      basis.push(vector);
    }
  }
  // The entrants come first. The random cuts on each variable then are the same for all candidates of a step.
  const variables = [...entrants, ...inputs];
  const residuals = findResiduals(sample, centres, settings.splitLevels);
  return quickQuantiles({ variables, blocks, weights, scored }, residuals, settings, settings.levels);
}
