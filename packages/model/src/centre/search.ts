// The centre against which a step's candidates are tried. It only has to rank candidates, so it is one hasty learner,
// which keeps no trees and may go on from an earlier one.
import type { Sample } from '../sample.js';
import { boost, type TreeOptions } from './boosting.js';
import { heldOutError } from './errors.js';
import { chooseDepth, teachSample } from './learners.js';
import { fitLinear, PENALTIES } from './linear.js';

/** Steps twice the size of the final model's take half of the trees, and leave a little more error. */
const HASTE = { lanes: 16, rate: 0.2, patience: 2, leastGain: 1e-3, mostStages: 30 };

/**
 * Going on from the last step's centre saves half of the time. On fewer rows than this, that centre has learned by heart
 * what the missing variables do, which no later tree undoes. There a new one is fitted, and the better of the two is
 * kept, since a variable that acts only on the spread must not make the centre worse.
 */
const ROWS_TO_GO_ON = 10_000;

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
  const base = length < ROWS_TO_GO_ON ? undefined : earlier;
  const linear = fitLinear(lesson, inputs, base ?? folds.map(() => new Float64Array(length)), PENALTIES.few);
  const schedule = {
    ...HASTE,
    names: folds.map((fold) => ['search', inputs.length, fold]),
    depth: chooseDepth({ depth: 4, deepest: 6 }, length),
    sharpCuts: [false, true],
  };
  const { predictions } = boost(lesson, inputs, { starts: linear.map((own) => own.predictions) }, schedule, options);
  return earlier && !base && heldOutError(lesson, earlier) < heldOutError(lesson, predictions) ? earlier : predictions;
}
