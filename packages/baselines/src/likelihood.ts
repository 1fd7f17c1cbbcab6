// Maximizes the likelihood of y ~ N(xᵀβ, exp(zᵀγ)) by Fisher scoring. The information is block-diagonal, so
// β and γ take turns: weighted least squares for β, and a step for γ that is halved until the likelihood rises.
import { dot } from '@forestep/core';
import { CholeskyDecomposition, Matrix } from 'ml-matrix';

export interface Likelihood {
  mean: number[];
  logVariance: number[];
  logLikelihood: number;
  converged: boolean;
}

const MOST_ITERATIONS = 200;
const TOLERANCE = 1e-9;
/** A column is collinear if the others explain all but this share of it. */
const LEAST_NOVELTY = 1e-9;

/** Returns undefined if the columns are collinear. */
function leastSquares(columns: Float64Array[], target: Float64Array, weights?: Float64Array): number[] | undefined {
  const gram = new Matrix(columns.length, columns.length);
  const moments = columns.map((column, i) => {
    const weighted = weights ? product(column, weights) : column;
    for (let j = 0; j <= i; j++) gram.set(j, i, gram.set(i, j, dot(weighted, columns[j])).get(i, j));
    return dot(weighted, target);
  });
  if (!gram.isSymmetric()) return undefined;
  const cholesky = new CholeskyDecomposition(gram);
  const isSound = columns.every(
    (_, i) => cholesky.lowerTriangularMatrix.get(i, i) ** 2 > LEAST_NOVELTY * gram.get(i, i),
  );
  return isSound && cholesky.isPositiveDefinite()
    ? cholesky.solve(Matrix.columnVector(moments)).getColumn(0)
    : undefined;
}

function product(a: Float64Array, b: Float64Array): Float64Array {
  const result = new Float64Array(a.length);
  for (let row = 0; row < a.length; row++) result[row] = a[row] * b[row];
  return result;
}

export function combine(columns: Float64Array[], coefficients: number[]): Float64Array {
  const result = new Float64Array(columns[0].length);
  for (const [index, column] of columns.entries()) {
    const coefficient = coefficients[index];
    for (let row = 0; row < result.length; row++) result[row] += coefficient * column[row];
  }
  return result;
}

/** Returns the log-likelihood of the residuals, each row's inverse variance, and the score's terms for γ. */
function assess(
  residuals: Float64Array,
  logVariances: Float64Array,
  counts?: Float64Array,
): { value: number; weights: Float64Array; excess: Float64Array } {
  const [weights, excess] = [new Float64Array(residuals.length), new Float64Array(residuals.length)];
  let value = (-residuals.length * Math.log(2 * Math.PI)) / 2;
  for (let row = 0; row < residuals.length; row++) {
    weights[row] = Math.exp(-logVariances[row]);
    excess[row] = residuals[row] * residuals[row] * weights[row] - 1;
    value -= ((counts ? counts[row] : 1) * (logVariances[row] + excess[row] + 1)) / 2;
    if (counts) weights[row] *= counts[row];
  }
  return { value, weights, excess };
}

/**
 * Both lists of columns include the intercept. `start` is a first γ. `counts` weigh the rows, with a mean of 1.
 * There is no fit if either list is collinear.
 */
export function maximizeLikelihood(
  y: Float64Array,
  x: Float64Array[],
  z: Float64Array[],
  start: number[],
  counts?: Float64Array,
): Likelihood | undefined {
  if (!leastSquares(z, y)) return undefined;
  let fit: Likelihood | undefined;
  let logVariance = start;
  let { weights } = assess(y, combine(z, start), counts);
  for (let iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
    const mean = leastSquares(x, y, weights);
    if (!mean) break;
    const residuals = combine([y, ...x], [1, ...mean.map((coefficient) => -coefficient)]);
    let state = assess(residuals, combine(z, logVariance), counts);
    const step = leastSquares(z, state.excess, counts) as number[];
    for (let length = 1; length > 1e-6; length /= 2) {
      const moved = logVariance.map((coefficient, index) => coefficient + length * step[index]);
      const tried = assess(residuals, combine(z, moved), counts);
      if (!(tried.value >= state.value)) continue;
      [logVariance, state] = [moved, tried];
      break;
    }
    if (!Number.isFinite(state.value)) break;
    const converged = fit !== undefined && state.value - fit.logLikelihood < TOLERANCE * y.length * 1e-2;
    fit = { mean, logVariance, logLikelihood: state.value, converged };
    if (converged) break;
    weights = state.weights;
  }
  return fit;
}
