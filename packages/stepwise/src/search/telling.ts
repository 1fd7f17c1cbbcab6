// The search may have come to its set by detours. The result's steps tell how that set is built up without them.
import { type Procedure, together } from '@forestep/core';
import type { Search } from '../methods/boosted-designs.js';
import type { Selection, Step } from '../result.js';
import type { SelectionTask } from '../tasks.js';
import { nameRejection } from '../tests.js';
import type { Standing } from './frontier.js';
import { addBest, addPair } from './moves.js';
import type { Proved } from './review.js';
import { testEntry } from './steps.js';

/** Returns a step for each member that was not given, or for a pair of them that passes the tests only together. */
function* tellEntries(search: Search, chosen: Standing, late: Proved[]): Procedure<SelectionTask, Step[]> {
  const { members } = chosen;
  const places = [...members.keys()].slice(search.start.length);
  const singles = yield* together(places.map((at) => testEntry(search, members.slice(0, at), [members[at]])));
  const steps: Step[] = [];
  for (let index = 0; index < places.length; index++) {
    const [{ step }, at] = [singles[index], places[index]];
    const tested = late.find(({ candidate }) => candidate === members[at]);
    if (tested) {
      // Its risks stay those of the search's rows, like all others.
      steps.push({
        ...step,
        accepted: true,
        binomial: tested.binomial ?? step.binomial,
        shadow: step.shadow && { ...step.shadow, p: tested.p ?? step.shadow.p },
      });
      continue;
    }
    const among = step.accepted ? [] : members.slice(at, at + 2);
    const [pair] = (yield* addPair(search, { ...chosen, members: members.slice(0, at) }, among))?.steps ?? [];
    if (pair?.accepted) {
      steps.push({ ...step, modelRisk: undefined }, pair);
      index++;
    } else steps.push({ ...step, accepted: true, keptForSkill: !step.accepted || undefined });
  }
  return steps;
}

/** The last step is that of the best candidate that stays out, unless an option or a lack of candidates left no choice. */
export function* tellSteps(
  search: Search,
  chosen: Standing,
  late: Proved[],
): Procedure<SelectionTask, Pick<Selection, 'stop' | 'steps'>> {
  const { size, minSize, budget, maxSteps = Number.POSITIVE_INFINITY } = search.settings;
  const steps = yield* tellEntries(search, chosen, late);
  const entered = chosen.members.length - search.start.length;
  const isForced = chosen.members.length === minSize && steps.some(({ keptForSkill }) => keptForSkill);
  if (size !== undefined || isForced) return { stop: { reason: 'size' }, steps };
  if (entered === search.candidates.length) return { stop: { reason: 'exhausted' }, steps };
  if (entered >= maxSteps) return { stop: { reason: 'max-steps' }, steps };
  const hasKept = steps.some(({ keptForSkill }) => keptForSkill);
  const next = (yield* addBest(search, chosen, !hasKept && entered + 2 <= maxSteps)).steps;
  const last = next.at(-1) as Step;
  const limit = budget === undefined ? 'within' : 'budget';
  return {
    stop: { reason: hasKept || last.accepted ? limit : nameRejection(last, search.settings) },
    steps: [...steps, ...next.map((step) => ({ ...step, accepted: false, modelRisk: undefined }))],
  };
}
