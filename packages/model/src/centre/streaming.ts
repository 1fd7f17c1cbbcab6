// A table that is larger than the sample reaches a strand in turns. Each turn brings another share of all rows, and goes
// on from where the last one stopped, so no thread ever holds more than that share at full size.
import { MISSING, sequence, valuesAt } from '@forestep/forest';
import { clamp, findKeys } from '../inputs.js';
import { standardizeWith } from '../response.js';
import type { Sample } from '../sample.js';
import { boost, type TreeOptions } from './boosting.js';
import type { Lesson } from './errors.js';
import { applyNetworks, joinTrees, LEARNERS, type LearnerName, type Strand, scheduleStrands } from './learners.js';
import { describeRows, dropTrainingState, type Keyed, planTraining, trainNetwork } from './network.js';

/** Some rows of the table, packed: two bytes for each variable, which are a key's first two or a level. */
export interface Slab {
  keys: (Uint16Array | Uint32Array)[];
  responses: Float32Array;
  folds: Uint8Array;
  weights?: Float32Array;
}

/** Packs rows on the scales that were learned from the sample. */
export function packSlab(
  { inputs, response }: Pick<Sample, 'inputs' | 'response'>,
  given: { columns: Float64Array[]; response: Float64Array; folds: Float64Array; weights?: Float64Array },
): Slab {
  // Adding one takes a gap to 0.
  const keys = inputs.map(({ scale }, index) => {
    const whole = findKeys(given.columns[index], scale);
    if (scale.levels === 0) return new Uint16Array(whole.map((key) => (key === MISSING ? 0 : (key >> 8) + 1)));
    return new (scale.levels < 0xffff ? Uint16Array : Uint32Array)(whole.map((level) => level + 1));
  });
  return {
    keys,
    responses: new Float32Array(standardizeWith(given.response, response)),
    folds: new Uint8Array(given.folds),
    weights: given.weights && new Float32Array(given.weights),
  };
}

/** Returns the fold's rows of the sample, to be held out, followed by every `shares`th row of the table's other folds. */
function drawLesson(
  sample: Sample,
  slabs: Slab[],
  { fold, share, shares }: Record<'fold' | 'share' | 'shares', number>,
): { lesson: Lesson; inputs: Keyed[] } {
  const { heldOut } = sample.folds.each[fold];
  const picks = slabs.map(({ folds }, slab) => {
    const picked = new Uint32Array(Math.ceil(folds.length / shares));
    let count = 0;
    // Each stretch of rows gives one at another place, so that a table with a period is not met at one phase.
    for (let first = 0, turn = slab; first < folds.length; first += shares) {
      turn = (Math.imul(turn, 1664525) + 1013904223) >>> 0;
      const row = first + (((turn >>> 12) + share) % shares);
      if (row < folds.length && folds[row] !== fold) picked[count++] = row;
    }
    return picked.subarray(0, count);
  });
  const rows = picks.reduce((count, { length }) => count + length, heldOut.length);
  function gather<Values extends Float64Array | Uint32Array>(
    target: Values,
    own: Float64Array | Uint32Array,
    packed: (slab: Slab) => ArrayLike<number>,
  ): Values {
    target.set(valuesAt(own, heldOut));
    let cell = heldOut.length;
    for (const [slab, picked] of picks.entries()) {
      const values = packed(slabs[slab]);
      for (let at = 0; at < picked.length; at++) target[cell++] = values[picked[at]];
    }
    return target;
  }
  const inputs = sample.inputs.map(({ keys: own, levels, scale }, index): Keyed => {
    const keys = gather(new Uint32Array(rows), own, (slab) => slab.keys[index]);
    for (let row = heldOut.length; row < rows; row++)
      keys[row] = levels > 0 || keys[row] === 0 ? keys[row] - 1 : (keys[row] - 1) << 8;
    return { keys, levels, scale };
  });
  const all = sequence(rows);
  const lesson = {
    responses: gather(new Float64Array(rows), sample.response.values, (slab) => slab.responses),
    weights: sample.weights && gather(new Float64Array(rows), sample.weights, (slab) => slab.weights as Float32Array),
    folds: [{ heldOut: all.subarray(0, heldOut.length), training: all.subarray(heldOut.length) }],
  };
  return { lesson, inputs };
}

/** A turn of a network brings at most so many rows, and goes through about `NETWORK_WORK`, counting each pass. */
const NETWORK_ROWS = 500_000;
const NETWORK_WORK = 1.2e6;
/**
 * A turn of boosting first applies all earlier trees to its rows. More rows a turn let each tree see more, and more turns let
 * there be more trees, but that cost grows with both. A tree draws `timesSample` as many rows as on a frame, which gained 2%.
 */
const BOOSTING = { rows: 120_000, rate: 0.15, stages: 8, turns: 8, timesSample: 3 };
/** Beyond so many rows, reading a table takes longer than learning from it, so turns may be up to `most` times as large. */
const EFFORT = { fromRows: 1e7, most: 2 };

export interface Turn {
  strand: Strand;
  /** Whether the strand is complete. */
  isLast: boolean;
  /** How many different rows it has learned from so far. */
  learned: number;
}

/** Takes a strand through its turn with this `number`, counted from 0. */
export function takeTurn(
  sample: Sample,
  slabs: Slab[],
  { learner, fold, number, earlier }: { learner: LearnerName; fold: number; number: number; earlier?: Strand },
  { tableRows = 0, ...options }: TreeOptions & { tableRows?: number },
): Turn {
  const rows = slabs.reduce((count, { folds }) => count + folds.length, 0);
  const schedule = {
    ...scheduleStrands(learner, [fold], rows, number),
    rate: BOOSTING.rate,
    mostStages: BOOSTING.stages,
  };
  const strand = {
    learned: 0,
    ...(earlier ?? {
      learner,
      fold,
      depth: schedule.depth,
      trees: new Uint32Array(0),
      heldOut: new Float64Array(0),
    }),
  };
  const networkShares = Math.ceil(rows / NETWORK_ROWS);
  const hasNetwork = LEARNERS[learner].start === 'network';
  const networkTurns = hasNetwork ? networkShares * Math.ceil(planTraining(rows) / NETWORK_WORK / networkShares) : 0;
  if (number < networkTurns) {
    const { lesson, inputs } = drawLesson(sample, slabs, { fold, share: number, shares: networkShares });
    const described = describeRows(inputs, lesson.responses.length);
    const stretch = { name: [fold, number], from: number / networkTurns, to: (number + 1) / networkTurns, rows };
    const state = trainNetwork(lesson, lesson.folds[0], described, {
      state: strand.network,
      stretch,
      seed: options.seed,
    });
    const network = number + 1 < networkTurns ? state : dropTrainingState(state, described);
    const learned = strand.learned + (number < networkShares ? lesson.folds[0].training.length : 0);
    return { strand: { ...strand, network, learned }, isLast: false, learned };
  }

  // After a network, trees have only steps left to find.
  const mostTurns = (Math.min(2, Math.max(1, rows / 1e6)) * BOOSTING.turns) / (hasNetwork ? 2 : 1);
  const effort = clamp(Math.sqrt(tableRows / EFFORT.fromRows), 1, EFFORT.most);
  const [turn, shares] = [number - networkTurns, Math.ceil(rows / BOOSTING.rows / effort)];
  const maxSample = options.maxSample && Math.round(options.maxSample * BOOSTING.timesSample * effort);
  // The folds begin far apart, so that together they cover the table soonest.
  const share = turn + Math.floor((fold * shares) / sample.folds.count);
  const { lesson, inputs } = drawLesson(sample, slabs, { fold, share, shares });
  const { length } = lesson.responses;
  const starts = strand.network ? applyNetworks(inputs, length, [strand.network]) : [new Float64Array(length)];
  const boosted = boost(lesson, inputs, { starts, earlier: [strand.trees] }, schedule, { ...options, maxSample });
  const learned = strand.learned + (!hasNetwork && turn < shares ? lesson.folds[0].training.length : 0);
  return {
    strand: {
      ...strand,
      learned,
      trees: joinTrees(strand.trees, boosted.trees[0]),
      heldOut: boosted.predictions[0].slice(0, lesson.folds[0].heldOut.length),
    },
    isLast: boosted.hasStalled || turn + 1 >= mostTurns,
    learned,
  };
}
