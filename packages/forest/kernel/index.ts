// The kernel's entry points. The host calls `reset`, writes the inputs, and then prepares a fit or a prediction.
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
export { ENTRIES_OFFSET, LARGE, makeLeaf, makeQuickLeaf } from './leaves';
export { allocate, reserve, reset } from './memory';
export { makeSplit } from './nodes';
export { seedStream } from './random';
export { applyBoostedTree, growBoostedTree, prepareBoosting } from './randomized/boosting';
export { growRandomizedTree, levelKeys, treeBits } from './randomized/forest';
export { histograms, readHistograms } from './randomized/histograms';
export { growRegressionTree, importances, predictionCounts, predictionSums, prepareRegression } from './regression';
export { applyRidge, prepareRidge, solveRidge } from './ridge';
export { routeQueries } from './routing';
export { estimatingCount, estimatingRows, growingCount, growingRows } from './sampling';
export { growTree, levelOrders, rootBits } from './tree';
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
