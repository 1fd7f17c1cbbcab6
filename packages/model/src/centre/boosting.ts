// Boosted trees for each fold, grown until they no longer help the held-out rows.
import { Random } from '@forestep/core';
import { Booster, joinBytes, type Variable } from '@forestep/forest';
import { heldOutError, type Lesson } from './errors.js';

/** The options of a run that reach every tree of a model. */
export interface TreeOptions {
  seed: number;
  /** The run's share of rows for a tree. A half leaves each kind of tree the share that suits it. */
  sampleFraction?: number;
  maxSample?: number;
  mtry?: number;
}

/** Returns the share of rows for a kind of tree that would draw `own`. The run's share moves the odds of all alike. */
export function adjustFraction(own: number, { sampleFraction = 0.5 }: TreeOptions): number {
  return (own * sampleFraction) / (own * sampleFraction + (1 - own) * (1 - sampleFraction));
}

export interface Schedule {
  /** Names the random stream of each fold. */
  names: (string | number)[][];
  depth: number;
  /** The most cuts that a node tries, unless there are more variables than that. */
  lanes: number;
  /** Whether each stage's cuts are moved to their best place, in turn. */
  sharpCuts: boolean[];
  /** The share of a tree's step that is taken. Less needs more trees, and forecasts a little better. */
  rate: number;
  /** Boosting stops once `patience` stages have not lowered the error by the share `leastGain`, or after `mostStages`. */
  patience: number;
  leastGain: number;
  mostStages: number;
}

export const STAGE_ROUNDS = 10;
const FRACTION = 0.7;
/** A boosted tree is cheap to keep, so it may draw this many times the rows of a forest's tree. */
const SAMPLE_FACTOR = 3;
/** Up to this depth, trees are for small tables, where they gain more from smoothness than from detail. */
const SHALLOW = 5;

/** A node is searched sixteen cuts at a time. More cuts fit detail sooner, and fewer are smoother. */
function countCuts(variables: number, { depth, lanes }: Schedule): number {
  return Math.max(1, Math.min(depth > SHALLOW ? 4 : 2, Math.floor(lanes / variables)));
}

export interface Boosted {
  /** Each fold's new trees, and its prediction of every row with them. */
  trees: Uint32Array[];
  predictions: Float64Array[];
  /** Whether more trees would have been of no use. */
  hasStalled: boolean;
}

/** `earlier` are trees that each fold has already. They are added to its `starts` first. */
export function boost(
  lesson: Lesson,
  variables: Variable[],
  { starts, earlier = [] }: { starts: Float64Array[]; earlier?: Uint32Array[] },
  schedule: Schedule,
  options: TreeOptions,
): Boosted {
  const { responses, weights, folds } = lesson;
  const { depth, rate, patience, leastGain, mostStages } = schedule;
  const booster = new Booster(responses.length, variables, depth, {
    cutsPerVariable: countCuts(variables.length, schedule),
    weights,
  });
  const settings = {
    rate,
    sampleFraction: adjustFraction(FRACTION, options),
    maxSample: SAMPLE_FACTOR * (options.maxSample ?? Number.POSITIVE_INFINITY),
    smallestLeaf: depth > SHALLOW ? 3 : 2,
    mtry: options.mtry,
  };
  const states = folds.map(({ training }, fold) => ({
    responses,
    training,
    predictions: starts[fold].slice(),
    random: new Random(options.seed, 'boosting', ...schedule.names[fold]),
    stages: [] as Uint32Array[],
  }));
  const predictions = states.map((state) => state.predictions);
  for (const [fold, trees] of earlier.entries()) booster.apply(trees, predictions[fold]);
  const kept = predictions.map((own) => own.slice());
  let best = { stages: 0, error: heldOutError(lesson, predictions) };
  let stages = 0;
  while (stages < Math.min(mostStages, best.stages + patience)) {
    const sharpCuts = schedule.sharpCuts[stages++ % schedule.sharpCuts.length];
    for (const state of states)
      state.stages.push(booster.grow(state, STAGE_ROUNDS, { ...settings, sharpCuts }, state.random.seed()));
    const error = heldOutError(lesson, predictions);
    if (!(error < best.error * (1 - leastGain))) continue;
    best = { stages, error };
    for (const [fold, own] of predictions.entries()) kept[fold].set(own);
  }
  return {
    trees: states.map((state) => new Uint32Array(joinBytes(state.stages.slice(0, best.stages)).buffer)),
    predictions: kept,
    hasStalled: stages >= best.stages + patience,
  };
}
