// Forward selection, after Velthoen, Cai and Jongbloed.
//
// Start with no variable. Fit a forest for each remaining candidate on top of the variables so far, and call the one with
// the lowest out-of-bag risk the winner. The winner enters if it passes the tests, or else if the model still falls short
// of the one on all candidates. Repeat until a winner does not enter.
//
// On a large table this begins with a sample of the rows. A step whose verdict is not plain there is taken again on more.
//
// Each `yield` hands a round of tasks to a driver, and goes on once their outcomes are known.
import type { Procedure } from '@forestep/core';
import { isKeptForSkill } from './assessment.js';
import { listSingles } from './contest.js';
import { type Fit, readRisk } from './designs.js';
import { makeFit } from './fits.js';
import { judgeBestPair, judgeBestSingle, nameStep, type Position, testByNextStep, type Verdict } from './judge.js';
import { methodOf, type Search, type Stand, type Trail } from './methods/index.js';
import type { Selection, Step } from './result.js';
import type { Candidate, SelectionSpec } from './spec.js';
import type { SelectionTask } from './tasks.js';

/** Runs the heats on top of the `chosen` variables on the rows of this search, and any `others` with them. */
function* takePosition(bare: Search, chosen: Candidate[], others: Fit[] = []): Procedure<SelectionTask, Position> {
  const title = nameStep(bare, chosen);
  const search = bare.candidates.length > 0 ? yield* methodOf(bare.settings).prepare(bare, chosen, title) : bare;
  const singles = listSingles(search, chosen);
  const outcomes = yield { title, tasks: [...others, ...singles.map(({ heat }) => heat)] };
  return { search, chosen, singles, outcomes };
}

/** Returns the verdicts of one step. The last of them decides whether the selection goes on. */
function* takeStep(
  position: Position,
  { steps, room, firstRejection = position }: { steps: Step[]; room: number; firstRejection?: Stand },
): Procedure<SelectionTask, Verdict[]> {
  const { search, chosen } = position;
  const single = yield* judgeBestSingle(position);
  if (single.step.accepted || search.isPreliminary) return [single];
  const triesPairs = room >= 2 && !steps.some(({ keptForSkill }) => keptForSkill);
  const pair = triesPairs ? yield* judgeBestPair(position) : undefined;
  const assessor = methodOf(search.settings).assess?.(position, single.winner.entrants, firstRejection);
  if (pair?.step.accepted || !assessor || !(yield* isKeptForSkill(search, { chosen, steps }, assessor)))
    return pair ? [single, pair] : [single];
  const { binomial, next } = yield* testByNextStep(position, single.winner);
  return [{ ...single, next, step: { ...single.step, binomial, accepted: true, keptForSkill: true } }];
}

/** `onStep` hears of each step as it is decided, which lets a viewer show a run that is still going. */
export function* searchVariables(
  spec: SelectionSpec,
  onStep?: (step: Step) => void,
): Procedure<SelectionTask, { selection: Selection; trail: Trail }> {
  const { alpha, maxSteps = Number.POSITIVE_INFINITY } = spec.settings;
  const method = methodOf(spec.settings);
  const [first, ...larger] = yield* method.listSearches(spec);
  const [baseline, start] = [makeFit(first, []), makeFit(first, [], spec.start)];
  let position = yield* takePosition(first, spec.start, [baseline, start]);
  let latest = start;
  let reason: Selection['stop']['reason'] = 'exhausted';
  const steps: Step[] = [];
  const trail: Omit<Trail, 'end'> = { moves: [] };

  while (position.singles.length > 0) {
    const room = maxSteps - (position.chosen.length - spec.start.length);
    if (room <= 0) {
      reason = 'max-steps';
      break;
    }
    const verdicts = yield* takeStep(position, { steps, room, firstRejection: trail.firstRejection });
    const { step, next, winner } = verdicts.at(-1) as Verdict;
    if (!step.accepted && larger.length > 0) {
      position = yield* takePosition(larger.shift() as Search, position.chosen);
      continue;
    }
    for (const verdict of verdicts) {
      steps.push(verdict.step);
      onStep?.(verdict.step);
    }
    if (!next || !step.accepted) {
      reason = next && step.binomial.p >= alpha ? 'binomial' : 'shadow';
      break;
    }
    if (step.keptForSkill) trail.firstRejection ??= position;
    trail.moves.push([position, next]);
    [position, latest] = [next, winner.fit];
  }

  const { chosen, outcomes } = position;
  const largest = larger.at(-1);
  const search = largest ? yield* method.prepare(largest, chosen, 'all rows') : position.search;
  const selection = {
    selected: chosen.map(({ name }) => name),
    baselineRisk: readRisk(outcomes, baseline),
    startRisk: spec.start.length > 0 ? readRisk(outcomes, start) : undefined,
    risk: readRisk(outcomes, latest),
    stop: { reason },
    steps,
  };
  return { selection, trail: { ...trail, end: { search, chosen } } };
}

export function* selectVariables(
  spec: SelectionSpec,
  onStep?: (step: Step) => void,
): Procedure<SelectionTask, Selection> {
  return (yield* searchVariables(spec, onStep)).selection;
}

export function findCandidates({ start, candidates }: SelectionSpec, names: readonly string[]): Candidate[] {
  const all = new Map([...start, ...candidates].map((candidate) => [candidate.name, candidate]));
  return names.map((name) => all.get(name) as Candidate);
}
