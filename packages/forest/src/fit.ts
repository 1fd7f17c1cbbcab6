import { Forecasts } from './forecasts.js';
import { type Kernel, threadKernel } from './kernel.js';
import { type Response, sequence, type Variable } from './ranks.js';
import { type Blocks, planDraws, type Sampling } from './sampling.js';
import { type Trees, TreeWriter } from './trees.js';

export interface Training {
  response: Response;
  variables: Variable[];
  blocks?: Blocks;
  /** Each row has a weight above 0. An honest tree weighs the rows that fill its leaves, and a randomized one all. */
  weights?: Float64Array;
  /** The rows that are predicted out of bag. By default, all are. */
  scored?: Uint32Array;
}

export interface ForestSettings extends Sampling {
  trees: number;
  nodeSize: number;
  /** How many variables are tried at a split. By default, all are. */
  mtry?: number;
  /** The rising quantile levels that make a node's classes. */
  levels: readonly number[];
  seed: readonly [number, number];
}

/** Returns each listed row's block. Without blocks, that is the row itself. */
export function listUnits(scored: Uint32Array, blocks: Blocks | undefined): Uint32Array {
  if (!blocks) return scored;
  const explainBlock = new Uint32Array(blocks.rows.length);
  for (let block = 0; block + 1 < blocks.starts.length; block++) {
    for (let index = blocks.starts[block]; index < blocks.starts[block + 1]; index++)
      explainBlock[blocks.rows[index]] = block;
  }
  return scored.map((row) => explainBlock[row]);
}

export function copyKeys(kernel: Kernel, variables: Variable[], rows: number): number {
  const keys = kernel.allocate(variables.length, 4 * rows);
  for (const [index, variable] of variables.entries()) kernel.words(keys + 4 * index * rows).set(variable.keys);
  return keys;
}

/** Empties the kernel, and gives it what every forest needs: the variables, how to draw rows, and which to predict. */
export function loadForest(
  rows: number,
  { variables, blocks, weights, scored = sequence(rows) }: Omit<Training, 'response'>,
  settings: Omit<ForestSettings, 'levels'>,
  keepTrees: boolean,
): Kernel {
  const draws = planDraws(rows, settings, blocks);
  if (draws.drawnUnits < 2) throw new RangeError('A tree needs at least two rows or blocks.');

  const kernel = threadKernel();
  kernel.claim({});
  kernel.set({
    rows,
    variables: variables.length,
    keys: copyKeys(kernel, variables, rows),
    categoryLevels: Uint32Array.from(variables, ({ levels }) => levels),
    units: blocks ? blocks.starts.length - 1 : rows,
    blockStarts: blocks?.starts ?? 0,
    blockRows: blocks?.rows ?? 0,
    rowWeights: weights ?? 0,
    ...draws,
    queries: scored.length,
    queryRows: scored,
    queryUnits: listUnits(scored, blocks),
    trees: settings.trees,
    nodeSize: Math.min(settings.nodeSize, rows),
    mtry: Math.min(settings.mtry ?? variables.length, variables.length),
    keepTrees: Number(keepTrees),
  });
  kernel.call.seedStream(...settings.seed);
  return kernel;
}

/** Loads the kernel, which is then ready to grow the honest trees one by one. */
export function startFit(training: Training, settings: ForestSettings, keepTrees: boolean): Kernel {
  const { response } = training;
  const kernel = loadForest(response.rows.length, training, settings, keepTrees);
  kernel.set({
    responseRanks: response.ranks,
    responseBins: response.bins,
    bins: response.binValues.length,
    splitLevels: Float64Array.from(settings.levels),
    splitLevelCount: settings.levels.length,
  });
  kernel.call.prepareFit();
  return kernel;
}

function collectOutOfBag({ response, scored }: Training): Forecasts {
  return new Forecasts((scored ?? response.rows).length, response.binValues);
}

/** Predicts each scored row by the trees that did not draw it, and stores no tree. */
export function fitOutOfBag(training: Training, settings: ForestSettings): Forecasts {
  const kernel = startFit(training, settings, false);
  for (let tree = 0; tree < settings.trees; tree++) kernel.call.growTree(tree);
  return collectOutOfBag(training);
}

/** Grows the same forest as `fitOutOfBag`, and keeps its trees. */
export function fitTrees(training: Training, settings: ForestSettings): { trees: Trees; outOfBag: Forecasts } {
  const kernel = startFit(training, settings, true);
  const writer = new TreeWriter(kernel, training.variables);
  for (let tree = 0; tree < settings.trees; tree++)
    writer.add(kernel.call.growTree(tree) >>> 0, kernel.get('estimatingCount'), kernel.get('levelOrders'));
  return { trees: writer.finish(), outOfBag: collectOutOfBag(training) };
}
