import { copyKeys, type ForestSettings, type Training } from './fit.js';
import { MISSING, threadKernel } from './kernel.js';
import { type Response, rankVariable, sequence, type Variable } from './ranks.js';

/** A category's levels are put in order of their mean response, once for the whole forest. */
function ordered(variable: Variable, { values }: Response): Variable {
  if (variable.levels === 0) return variable;
  const [sums, counts] = [new Float64Array(variable.levels), new Float64Array(variable.levels)];
  for (const [row, level] of variable.keys.entries()) {
    if (level === MISSING) continue;
    sums[level] += values[row];
    counts[level]++;
  }
  return rankVariable(
    Float64Array.from(variable.keys, (level) => sums[level] / counts[level]),
    0,
    sequence(values.length),
  );
}

/** Returns a Breiman forest's out-of-bag mean squared error, and each variable's permutation importance. */
export function fitRegression(
  { response, variables }: Training,
  { trees, nodeSize, mtry = variables.length, seed }: Pick<ForestSettings, 'trees' | 'nodeSize' | 'mtry' | 'seed'>,
): { mse: number; importances: number[] } {
  const rows = response.rows.length;
  const centred = response.values.map((value) => value - response.values[rows >> 1]);
  const kernel = threadKernel();
  kernel.claim({});
  kernel.set({
    rows,
    units: rows,
    rowWeights: 0,
    maxSample: rows,
    responseValues: centred,
    variables: variables.length,
    keys: copyKeys(
      kernel,
      variables.map((variable) => ordered(variable, response)),
      rows,
    ),
    nodeSize,
    mtry: Math.min(mtry, variables.length),
  });
  kernel.call.seedStream(...seed);
  kernel.call.prepareRegression();
  for (let tree = 0; tree < trees; tree++) kernel.call.growRegressionTree();

  const [sums, counts] = (['predictionSums', 'predictionCounts'] as const).map((name) =>
    kernel.reals(kernel.get(name), rows),
  );
  const errors = centred.map((y, row) => (y - sums[row] / counts[row]) ** 2).filter((error) => !Number.isNaN(error));
  return {
    mse: errors.reduce((total, error) => total + error, 0) / errors.length,
    importances: Array.from(
      kernel.reals(kernel.get('importances'), variables.length),
      (importance) => importance / trees,
    ),
  };
}
