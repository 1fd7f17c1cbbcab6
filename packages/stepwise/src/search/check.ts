// The quick model is hasty. Where few rows hold much to learn, it cannot use variables that the final model can, and would
// lose a tenth of the skill or more. So on few rows, where a final model costs little, that has the last word.
import { counted, type Procedure } from '@forestep/core';
import { designQuickModel, type Search } from '../methods/boosted-designs.js';
import type { CheckTask } from '../tasks.js';
import { type Standing, sumLuck } from './frontier.js';
import { findError, type Score, scoreAll } from './sets.js';

/** On more rows the two models agreed, and a check takes seconds. */
const MOST_ROWS = 2000;
/** The standard errors by which a larger set has to lead. At one, simulated tables kept noise three times as often. */
const ERRORS = 2;

export interface Checked {
  kept: Standing;
  /** The final model's risk on each set that it was fitted to. */
  risks: [Standing, number][];
}

function* scoreFinally(search: Search, sets: Standing[]): Procedure<CheckTask, Score[]> {
  const tasks = sets.map(({ members }): CheckTask => {
    const forest = designQuickModel(search, members);
    const label = `the final model on ${counted(members.length, 'variable')}`;
    return { kind: 'check', id: `check of ${forest.stream}`, label, forest };
  });
  return yield* scoreAll('checking', tasks);
}

/** Keeps the first of some ever larger `sets` that is within `within`, or within the noise, of the last one. */
export function* checkSets(search: Search, sets: Standing[], within: number): Procedure<CheckTask, Checked> {
  const largest = sets[sets.length - 1];
  if (sets.length === 1 || search.frame.rows > MOST_ROWS) return { kept: sets[0], risks: [] };
  const risks: Checked['risks'] = [];
  for (const own of sets) {
    const [score, ofLargest] = yield* scoreFinally(search, [own, largest]);
    risks.push([own, score.risk], [largest, ofLargest.risk]);
    const luck = Math.abs(ofLargest.risk) * Math.expm1(sumLuck(largest) - sumLuck(own));
    const tolerance = Math.max(within * Math.abs(ofLargest.risk), ERRORS * findError(score, ofLargest));
    if (score.risk - ofLargest.risk - luck <= tolerance) return { kept: own, risks };
  }
  return { kept: largest, risks };
}
