// The centre against which a step's candidates are tried. It only has to rank candidates, so it is one hasty learner,
// which keeps no trees and may go on from an earlier one.
import type { Sample } from '../sample.js';
import { boost, type TreeOptions } from './boosting.js';
import { chooseDepth, teachSample } from './learners.js';
import { fitLinear, PENALTIES } from './linear.js';

/** Steps twice the size of the final model's take half of the trees, and leave a little more error. */
const HASTE = { lanes: 16, rate: 0.2, patience: 2, leastGain: 1e-3, mostStages: 30 };

/** Returns for each of the `folds` the standardized prediction of every row. `earlier` are those of the last step. */
export function extendCentre(
  sample: Sample,
  folds: number[],
  earlier: Float64Array[] | undefined,
  options: TreeOptions,
): Float64Array[] {
  const lesson = teachSample(sample, folds);
  const { length } = lesson.responses;
  const { inputs } = sample;
  const linear = fitLinear(lesson, inputs, earlier ?? folds.map(() => new Float64Array(length)), PENALTIES.few);
  const schedule = {
    ...HASTE,
    names: folds.map((fold) => ['search', inputs.length, fold]),
    depth: chooseDepth({ depth: 4, deepest: 6 }, length),
    sharpCuts: [false, true],
  };
  return boost(lesson, inputs, { starts: linear.map(({ predictions }) => predictions) }, schedule, options).predictions;
}
