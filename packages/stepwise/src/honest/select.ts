// Forward selection as Velthoen, Cai and Jongbloed published it.
//
// Start with no variable. Fit a forest for each remaining candidate on top of the variables so far, and call the one with
// the lowest out-of-bag risk the winner. Repeat until a winner fails the tests.
import type { Procedure } from '@forestep/core';
import { type Fit, readRisk } from '../designs.js';
import type { Selection, Step } from '../result.js';
import type { SelectionSpec } from '../spec.js';
import { nameStep } from '../tests.js';
import { enterPairs, enterSingles } from './contest.js';
import { makeFit } from './fits.js';
import { judge, type Position, type Verdict } from './judge.js';

/** Returns the verdicts of one step. The last of them decides whether the selection goes on. */
function* takeStep(position: Position, room: number): Procedure<Fit, Verdict[]> {
  const { spec, chosen, singles, outcomes } = position;
  const single = yield* judge(position, singles, singles.length);
  const pairs = single.step.accepted || room < 2 ? [] : enterPairs(spec, chosen, singles, outcomes);
  if (pairs.length === 0) return [single];
  yield { title: 'pairs', tasks: pairs.map(({ fit }) => fit) };
  return [single, yield* judge(position, pairs, singles.length + pairs.length)];
}

export function* selectByTests(spec: SelectionSpec, onStep?: (step: Step) => void): Procedure<Fit, Selection> {
  const { alpha, maxSteps = Number.POSITIVE_INFINITY } = spec.settings;
  const [baseline, start] = [makeFit(spec, []), makeFit(spec, spec.start)];
  const singles = enterSingles(spec, spec.start);
  const outcomes = yield {
    title: nameStep(spec, spec.start),
    tasks: [baseline, start, ...singles.map(({ fit }) => fit)],
  };
  let position: Position = { spec, chosen: spec.start, singles, outcomes };
  let latest = start;
  let reason: Selection['stop']['reason'] = 'exhausted';
  const steps: Step[] = [];

  while (position.singles.length > 0) {
    const room = maxSteps - (position.chosen.length - spec.start.length);
    if (room <= 0) {
      reason = 'max-steps';
      break;
    }
    const verdicts: Verdict[] = yield* takeStep(position, room);
    for (const verdict of verdicts) {
      steps.push(verdict.step);
      onStep?.(verdict.step);
    }
    const { step, next, winner } = verdicts.at(-1) as Verdict;
    if (!step.accepted) {
      reason = step.binomial.p >= alpha ? 'binomial' : 'shadow';
      break;
    }
    [position, latest] = [next, winner.fit];
  }

  return {
    selected: position.chosen.map(({ name }) => name),
    baselineRisk: readRisk(outcomes, baseline),
    startRisk: spec.start.length > 0 ? readRisk(outcomes, start) : undefined,
    risk: readRisk(outcomes, latest),
    stop: { reason },
    steps,
  };
}
