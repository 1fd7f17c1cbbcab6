// The learners whose blend is the centre. Each is a start, and boosted trees on what that leaves over. A strand is one
// learner fitted without the rows of one fold, so no row's centre has seen its own response.
import { joinBytes, Network, valuesAt } from '@forestep/forest';
import type { Sample } from '../sample.js';
import { boost, type Schedule, type TreeOptions } from './boosting.js';
import type { Lesson } from './errors.js';
import { fitLinear, PENALTIES } from './linear.js';
import { describeRows, dropTrainingState, type Keyed, trainNetwork, UNITS } from './network.js';

interface Learner {
  start: 'linear' | 'network' | 'nothing';
  sharpCuts: boolean;
  /** The depth of its trees on 1,000 rows. It grows by one each time that the rows grow fourfold, up to `deepest`. */
  depth: number;
  deepest: number;
  /** The rows from which on it gains more than it costs. */
  fromRows: number;
}

/** From the quickest to the slowest. An entry here is all that another learner with one of these starts needs. */
export const LEARNERS = {
  /** Follows trends and smooth effects. */
  smooth: { start: 'linear', sharpCuts: false, depth: 5, deepest: 7, fromRows: 0 },
  /** Meets steps exactly. */
  sharp: { start: 'nothing', sharpCuts: true, depth: 4, deepest: 8, fromRows: 0 },
  /** Follows smooth interactions, given many rows. */
  network: { start: 'network', sharpCuts: true, depth: 3, deepest: 6, fromRows: 60_000 },
} satisfies Record<string, Learner>;

export type LearnerName = keyof typeof LEARNERS;

export const LEARNER_NAMES = Object.keys(LEARNERS) as LearnerName[];

export function listLearners(rows: number): LearnerName[] {
  return LEARNER_NAMES.filter((name) => rows >= LEARNERS[name].fromRows);
}

export interface Strand {
  learner: LearnerName;
  fold: number;
  depth: number;
  /** The start's parameters. While a network is being trained, its running means follow its weights. */
  coefficients?: Float64Array;
  network?: Float32Array;
  trees: Uint32Array;
  /** The predictions of the fold's rows in the sample. */
  heldOut: Float64Array;
  /** How many different rows of the slabs it has learned from. */
  learned?: number;
}

export function chooseDepth({ depth, deepest }: Pick<Learner, 'depth' | 'deepest'>, rows: number): number {
  let chosen = depth;
  for (let reach = 3000; reach <= rows && chosen < deepest; reach *= 2) chosen++;
  return chosen;
}

/** The final model's trees take small steps, and are given time. */
export function scheduleStrands(learner: LearnerName, folds: number[], rows: number, turn = 0): Schedule {
  return {
    names: folds.map((fold) => [learner, fold, turn]),
    depth: chooseDepth(LEARNERS[learner], rows),
    sharpCuts: [LEARNERS[learner].sharpCuts],
    ...{ lanes: 32, rate: 0.1, patience: 3, leastGain: 5e-4, mostStages: 60 },
  };
}

export function teachSample({ response, weights, folds }: Sample, which: number[]): Lesson {
  return { responses: response.values, weights, folds: which.map((fold) => folds.each[fold]) };
}

type Start = Pick<Strand, 'coefficients' | 'network'> & { predictions: Float64Array };

export function applyNetworks(inputs: Keyed[], rows: number, networks: Float32Array[]): Float64Array[] {
  const network = new Network(describeRows(inputs, rows), UNITS);
  return networks.map((weights) => network.predict(weights));
}

function fitStarts(sample: Sample, learner: LearnerName, folds: number[], seed: number): Start[] {
  const lesson = teachSample(sample, folds);
  const rows = lesson.responses.length;
  const { start } = LEARNERS[learner] as Learner;
  if (start === 'nothing') return folds.map(() => ({ predictions: new Float64Array(rows) }));
  if (start === 'linear') return fitLinear(lesson, sample.inputs, PENALTIES.all);
  const inputs = describeRows(sample.inputs, rows);
  return folds.map((fold, at) => {
    const stretch = { name: [fold], from: 0, to: 1, rows };
    const network = dropTrainingState(trainNetwork(lesson, lesson.folds[at], inputs, { stretch, seed }), inputs);
    return { network, predictions: new Network(inputs, UNITS).predict(network) };
  });
}

/** Fits a learner on the sample for some folds, which choose their penalty and their count of trees together. */
export function fitStrands(
  sample: Sample,
  learner: LearnerName,
  folds: number[],
  options: TreeOptions,
  hasTrees = true,
): Strand[] {
  const lesson = teachSample(sample, folds);
  const starts = fitStarts(sample, learner, folds, options.seed);
  const schedule = { ...scheduleStrands(learner, folds, lesson.responses.length), ...(!hasTrees && { mostStages: 0 }) };
  const boosted = boost(
    lesson,
    sample.inputs,
    { starts: starts.map(({ predictions }) => predictions) },
    schedule,
    options,
  );
  return folds.map((fold, at) => ({
    learner,
    fold,
    depth: schedule.depth,
    coefficients: starts[at].coefficients,
    network: starts[at].network,
    trees: boosted.trees[at],
    heldOut: valuesAt(boosted.predictions[at], lesson.folds[at].heldOut),
  }));
}

export function joinTrees(first: Uint32Array, second: Uint32Array): Uint32Array {
  return new Uint32Array(joinBytes([first, second]).buffer);
}
