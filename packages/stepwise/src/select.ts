// This is forward selection, after Velthoen, Cai and Jongbloed.
//
// Start with no variable. Fit a forest for each remaining candidate on top of the variables so far, and call the one with
// the lowest out-of-bag risk the winner. The winner enters if it passes the tests, or else if the model still falls short
// of the one on all candidates. Repeat until a winner does not enter.
//
// Each `yield` hands a round of fits to a driver, and goes on once their risks are known.
import type { Procedure } from '@forestep/core';
import { type AssessmentTask, isKeptForSkill } from './assessment.js';
import { listSingles } from './contest.js';
import { type Fit, makeFit, readRisk } from './fits.js';
import { judgeBestPair, judgeBestSingle, type Position, testByNextStep, type Verdict } from './judge.js';
import type { Selection, Step } from './result.js';
import type { Candidate, SelectionSpec } from './spec.js';
import { forSearch } from './thinning.js';

/** Returns the verdicts of one step. The last of them decides whether the selection goes on. */
function* takeStep(
  spec: SelectionSpec,
  position: Position,
  { steps, room }: { steps: Step[]; room: number },
): Procedure<Fit | AssessmentTask, Verdict[]> {
  const single = yield* judgeBestSingle(spec, position);
  if (single.step.accepted) return [single];
  const triesPairs = room >= 2 && !steps.some(({ keptForSkill }) => keptForSkill);
  const pair = triesPairs ? yield* judgeBestPair(spec, position) : undefined;
  const proposal = { chosen: position.chosen, entrants: single.winner.entrants };
  if (pair?.step.accepted || !(yield* isKeptForSkill(spec, proposal, steps))) return pair ? [single, pair] : [single];
  const { binomial, next } = yield* testByNextStep(spec, position, single.winner);
  return [{ ...single, next, step: { ...single.step, binomial, accepted: true, keptForSkill: true } }];
}

/** `onStep` hears of each step as it is decided, which lets a viewer show a run that is still going. */
export function* selectVariables(
  whole: SelectionSpec,
  onStep?: (step: Step) => void,
): Procedure<Fit | AssessmentTask, Selection> {
  const spec = forSearch(whole);
  const { alpha, maxSteps = Number.POSITIVE_INFINITY } = spec.settings;
  const [baseline, start] = [makeFit(spec, []), makeFit(spec, spec.start)];
  const singles = listSingles(spec, spec.start);
  const outcomes = yield { title: 'step 1', tasks: [baseline, start, ...singles.map(({ heat }) => heat)] };

  let position: Position = { chosen: spec.start, singles, outcomes };
  let latest = start;
  const steps: Step[] = [];
  const finish = (reason: Selection['stop']['reason']): Selection => ({
    selected: position.chosen.map(({ name }) => name),
    baselineRisk: readRisk(outcomes, baseline),
    startRisk: spec.start.length > 0 ? readRisk(outcomes, start) : undefined,
    risk: readRisk(outcomes, latest),
    stop: { reason },
    steps,
  });

  while (position.singles.length > 0) {
    const room = maxSteps - (position.chosen.length - spec.start.length);
    if (room <= 0) return finish('max-steps');
    const verdicts = yield* takeStep(spec, position, { steps, room });
    for (const { step } of verdicts) {
      steps.push(step);
      onStep?.(step);
    }
    const { step, next, winner } = verdicts.at(-1) as Verdict;
    if (!next) return finish('shadow');
    if (!step.accepted) return finish(step.binomial.p < alpha ? 'shadow' : 'binomial');
    [position, latest] = [next, winner.fit];
  }
  return finish('exhausted');
}

export function findCandidates({ start, candidates }: SelectionSpec, names: readonly string[]): Candidate[] {
  const all = new Map([...start, ...candidates].map((candidate) => [candidate.name, candidate]));
  return names.map((name) => all.get(name) as Candidate);
}
