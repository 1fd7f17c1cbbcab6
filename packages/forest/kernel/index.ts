// The kernel holds the hot loops. It is AssemblyScript, compiled to WebAssembly, so it gives the same bits everywhere.
//
// The host, in `../src`, calls `reset`, writes the variables in `inputs.ts`, calls one of the `prepare` functions below,
// and then asks for one tree after another. There are no objects: a `usize` is the address of an array in `memory.ts`.
//
// A tree sees three kinds of rows. Its growing rows choose the splits. Its estimating rows fill the leaves. Its queries
// are the rows whose forecasts are wanted, which in training are those that it did not draw: the out-of-bag rows.
//
// An honest tree is made in this order.
//   sampling            draws its growing and estimating rows
//   categories, lists   order the levels, and sort the growing rows by each variable
//   labels, splits      class a node's rows by their response, and find the split that best separates the classes
//   tree, chain         recurse, and take the estimating rows and the queries along as probes
//   leaves, weights     note the leaf that each query reached, and turn its leaves into quantiles
//
// The default model's trees are in `randomized/`. They use every drawn row for both purposes, and try random cuts.
// `ridge` is that model's linear part, and `network/` its smooth part on large tables. `screening` has the sums by
// which its search ranks candidates. `regression` serves the backMSE baseline,
// and `loading` and `routing` apply stored trees.
import { prepareCategories } from './categories';
import { prepareChains } from './chain';
import { categoryLevels, leavesAreHistograms, maxSample, variables } from './inputs';
import { prepareLabels } from './labels';
import { prepareLeaves } from './leaves';
import { prepareLists } from './lists';
import { at } from './memory';
import { prepareProbes } from './probes';
import { prepareRandomizedTrees } from './randomized/forest';
import { prepareReciprocals } from './reciprocals';
import { prepareSampling } from './sampling';
import { prepareSorting } from './sorting';
import { prepareSplits } from './splits';
import { prepareTrees } from './tree';
import { prepareWeights } from './weights';

export * from './inputs';
export { ENTRIES_OFFSET, LARGE } from './leaves';
export { fault, loadTree, nextWord } from './loading';
export { allocate, keep, release, reset } from './memory';
export { applyNetwork, prepareNetwork, trainNetwork } from './network/training';
export { seedStream } from './random';
export { applyBoostedTree, growBoostedTree, prepareBoosting } from './randomized/boosting';
export { growRandomizedTree, treeWords } from './randomized/forest';
export { readHistograms } from './randomized/histograms';
export { growRegressionTree, importances, predictionCounts, predictionSums, prepareRegression } from './regression';
export { applyRidge, prepareRidge, solveRidge } from './ridge';
export { routeQueries } from './routing';
export { estimatingCount, estimatingRows, growingCount, growingRows } from './sampling';
export { sumByBin, sumLine } from './screening';
export { growTree, levelOrders, rootBits } from './tree';
export { addMultiple, dot } from './vectors';
export { findQuantiles, weigh, weights } from './weights';

export function preparePrediction(): void {
  prepareSorting(maxSample);
  prepareReciprocals(maxSample);
  prepareProbes(maxSample);
  prepareLeaves(maxSample);
  prepareWeights();
}

function countLevels(): u32 {
  let allLevels: u32 = 0;
  for (let variable: u32 = 0; variable < variables; variable++) allLevels += at(categoryLevels, variable);
  return allLevels;
}

export function prepareRandomizedFit(): void {
  if (!leavesAreHistograms) {
    prepareSorting(maxSample);
    prepareReciprocals(maxSample);
    prepareLeaves(maxSample);
    prepareWeights();
  }
  prepareSampling();
  prepareRandomizedTrees(countLevels());
}

export function prepareFit(): void {
  const allLevels = countLevels();
  preparePrediction();
  prepareSampling();
  prepareCategories(allLevels);
  prepareLists(true);
  prepareLabels();
  prepareSplits();
  prepareChains();
  prepareTrees(allLevels);
}
