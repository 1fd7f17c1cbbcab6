// The centre of a forecast is a blend of learners. A training row's centre comes from the strands that left its fold out,
// and a new row's is the mean over the folds.
import { distinct, dot, range, sum } from '@forestep/core';
import { Booster, Ridge, valuesAt } from '@forestep/forest';
import { average, findWeights, weightedSum } from '../blend.js';
import type { Input } from '../inputs.js';
import type { Folds, Sample } from '../sample.js';
import type { TreeOptions } from './boosting.js';
import { heldOutError } from './errors.js';
import {
  applyNetworks,
  fitStrands,
  LEARNERS,
  type LearnerName,
  listLearners,
  type Strand,
  teachSample,
} from './learners.js';
import { designFor } from './linear.js';

/** A fitted learner, with its weight in the centre. */
export interface Learned {
  name: LearnerName;
  weight: number;
  depth: number;
  /** Each fold's trees, and its network if it has one. */
  trees: Uint32Array[];
  networks: Float32Array[];
}

export interface Centre {
  /** The coefficients of each fold's ridge regression. */
  coefficients: Float64Array[];
  learners: Learned[];
}

export interface FittedCentre extends Centre {
  /** Each training row's standardized centre. Without inputs it is 0. */
  outOfFold: Float64Array;
}

/** Puts each fold's predictions of its own rows in their places. */
export function joinFolds({ each, ofRow }: Folds, heldOut: ArrayLike<number>[]): Float64Array {
  const joined = new Float64Array(ofRow.length);
  for (const [fold, { heldOut: rows }] of each.entries())
    for (let at = 0; at < rows.length; at++) joined[rows[at]] = heldOut[fold][at];
  return joined;
}

/** Weighs the learners by their errors out of fold. Each must have a strand for every fold. */
export function blendStrands(sample: Sample, strands: Strand[]): FittedCentre {
  const { folds } = sample;
  if (strands.length === 0) return { coefficients: [], learners: [], outOfFold: new Float64Array(folds.ofRow.length) };
  const byFold = strands.toSorted((a, b) => a.fold - b.fold);
  const learners = (distinct(strands.map(({ learner }) => learner)) as LearnerName[]).map((name) => {
    const own = byFold.filter(({ learner }) => learner === name);
    return { name, depth: own[0].depth, own };
  });
  const parts = learners.map(({ own }) =>
    joinFolds(
      folds,
      own.map(({ heldOut }) => heldOut),
    ),
  );
  const lesson = teachSample(sample, range(folds.count));
  const weights = findWeights(parts.length, (tried) => {
    const blended = weightedSum(parts, tried);
    return heldOutError(
      lesson,
      folds.each.map(() => blended),
    );
  });
  return {
    coefficients: byFold.flatMap(({ coefficients }) => (coefficients ? [coefficients] : [])),
    learners: learners
      .map(({ name, depth, own }, index) => ({
        name,
        weight: weights[index],
        depth,
        trees: own.map(({ trees }) => trees),
        networks: own.flatMap(({ network }) => (network ? [network] : [])),
      }))
      .filter(({ weight }) => weight > 0),
    outOfFold: weightedSum(parts, weights),
  };
}

/** Fits the whole centre of a small sample at once. */
export function fitCentre(sample: Sample, options: TreeOptions): FittedCentre {
  const names = sample.inputs.length > 0 ? listLearners(sample.folds.ofRow.length) : [];
  return blendStrands(
    sample,
    names.flatMap((name) => fitStrands(sample, name, range(sample.folds.count), options)),
  );
}

/** Returns the mean of the folds' coefficients. */
export function meanCoefficients({ coefficients }: Centre): Float64Array {
  return average(coefficients);
}

/** Beyond this the folds lack most levels altogether, and their errors say little of the noise. */
const MOST_HANDICAP = 0.6;

/**
 * Returns the share of the squared errors out of fold that new rows will not have. A fold lacks the held-out row and a fifth
 * of the others of its level, which matters where levels have few rows. For a linear fit, that costs just the square of what
 * the missing rows would have changed.
 */
export function measureHandicap({ outOfFold, ...centre }: FittedCentre, { inputs, folds, response }: Sample): number {
  const design = designFor(inputs, outOfFold.length);
  if (centre.coefficients.length === 0 || design.categories.length === 0) return 0;
  const whole = meanCoefficients(centre);
  function sumChanges(numbers: Float64Array[]): number {
    const ridge = new Ridge({ ...design, numbers });
    return sum(
      folds.each.map(({ heldOut }, fold) => {
        const changes = ridge.predict(whole.map((value, term) => value - centre.coefficients[fold][term]));
        const own = valuesAt(changes, heldOut);
        return dot(own, own);
      }),
    );
  }
  // A new row has other numbers than any training row, so those count only where they make up for the levels.
  const changes = Math.min(sumChanges(design.numbers.map((own) => own.map(() => 0))), sumChanges(design.numbers));
  const errors = response.values.map((value, row) => value - outOfFold[row]);
  return Math.min(MOST_HANDICAP, changes / dot(errors, errors) || 0);
}

function predictStart(centre: Centre, { name, networks }: Learned, inputs: Input[], rows: number): Float64Array {
  const { start } = LEARNERS[name];
  if (start === 'nothing') return new Float64Array(rows);
  if (start === 'network') return average(applyNetworks(inputs, rows, networks));
  return new Ridge(designFor(inputs, rows)).predict(meanCoefficients(centre));
}

/** Returns the standardized centre of new rows. */
export function predictCentre(centre: Centre, inputs: Input[], rows: number): Float64Array {
  if (centre.learners.length === 0) return new Float64Array(rows);
  const parts = centre.learners.map((learner) => {
    const start = predictStart(centre, learner, inputs, rows);
    const sums = new Float64Array(rows);
    const booster = new Booster(rows, inputs, learner.depth);
    for (const own of learner.trees) booster.apply(own, sums);
    return sums.map((sum, row) => sum / learner.trees.length + start[row]);
  });
  return weightedSum(
    parts,
    centre.learners.map(({ weight }) => weight),
  );
}
