// What each chosen variable adds to the others, and which candidates could take its place.

import { both, type Procedure, together } from '@forestep/core';
import type { Search } from '../methods/boosted-designs.js';
import type { Worth } from '../result.js';
import type { Candidate } from '../spec.js';
import type { ScoreTask, SelectionTask } from '../tasks.js';
import { FEWEST_PAIRS } from '../tests.js';
import { estimateLuck } from './luck.js';
import {
  findError,
  type Score,
  type Shadowed,
  scoreAll,
  scoreSet,
  scoreTask,
  screenCandidates,
  screenShadows,
} from './sets.js';

const TITLE = 'worth';
const MOST_STAND_INS = 5;
/**
 * A candidate says what a variable says if the screen gives it `least` of that one's gain, and leaves it no more than `left`
 * of its own once that one is back. An independent candidate keeps its gain, however large that is.
 */
const SAYS_THE_SAME = { least: 0.5, left: 1 / 3 };
/** A stand-in may lose `within`, or the noise, or this `share` of the variable's worth, but of the last two no more than `most`. */
const NO_REAL_LOSS = { share: 0.1, errors: 2, most: 0.05 };

/**
 * The set was chosen for its good score, of which some is the chance of its trees, so it gets new ones. A stand-in takes the
 * place of its `leaver` in those same trees, and only what it changes in the data shows.
 */
function scoreAfresh(search: Search, members: Candidate[], leaver?: Candidate, entrant = leaver): ScoreTask {
  const swapped = members.map((member) => (entrant && member === leaver ? { ...entrant, name: member.name } : member));
  const task = scoreTask({ ...search, topic: 'afresh' }, swapped);
  return leaver ? { ...task, id: `${task.id}, ${JSON.stringify([leaver.name, entrant?.name])}` } : task;
}

interface Chosen {
  members: Candidate[];
  score: Score;
  /** What each candidate might add to the whole set. */
  gains: Map<Candidate, number>;
}

function* findTwins(
  search: Search,
  { members, gains }: Chosen,
  leaver: Candidate,
): Procedure<SelectionTask, Candidate[]> {
  if (gains.size === 0) return [];
  const others = members.filter((member) => member !== leaver);
  const [without, { gain, ofShadows }] = yield* both<SelectionTask, Map<Candidate, number>, Shadowed>(
    screenCandidates(search, others, TITLE),
    screenShadows(search, others, { entrant: leaver, shadows: FEWEST_PAIRS }, TITLE),
  );
  const byChance = estimateLuck(ofShadows, 0, { contestants: gains.size, place: 1 });
  return [...gains]
    .map(([candidate, left]) => ({ candidate, left, own: without.get(candidate) as number }))
    .filter(
      ({ own, left }) =>
        own - left > Math.max(SAYS_THE_SAME.least * gain, byChance) && left <= SAYS_THE_SAME.left * own,
    )
    .sort((a, b) => b.own - a.own)
    .slice(0, MOST_STAND_INS)
    .map(({ candidate }) => candidate);
}

function* appraiseOne(search: Search, chosen: Chosen, leaver: Candidate): Procedure<SelectionTask, Worth> {
  const { members, score } = chosen;
  const without = yield* scoreSet(
    search,
    members.filter((member) => member !== leaver),
    TITLE,
  );
  const twins = yield* findTwins(search, chosen, leaver);
  const swaps = yield* scoreAll(
    TITLE,
    twins.map((twin) => scoreAfresh(search, members, leaver, twin)),
  );
  const [loss, unit] = [without.risk - score.risk, Math.abs(score.risk)];
  const { share, errors, most } = NO_REAL_LOSS;
  const { within } = search.settings;
  const tolerate = (swap: Score): number =>
    Math.max(
      (Number(within) || 0) * unit,
      Math.min(most * unit, Math.max(share * loss, errors * findError(swap, score))),
    );
  const standIns = swaps
    .flatMap((swap, at) => (swap.risk - score.risk <= tolerate(swap) ? { name: twins[at].name, risk: swap.risk } : []))
    .sort((a, b) => a.risk - b.risk);
  return {
    variable: leaver.name,
    loss,
    error: findError(without, score),
    standIns: standIns.map(({ name }) => name),
    standInLosses: standIns.map(({ risk }) => risk - score.risk),
  };
}

export function* appraise(search: Search, members: Candidate[]): Procedure<SelectionTask, Worth[]> {
  if (members.length === 0) return [];
  const [score] = yield* scoreAll(TITLE, [scoreAfresh(search, members)]);
  const gains = yield* screenCandidates(search, members, TITLE);
  return yield* together(members.map((leaver) => appraiseOne(search, { members, score, gains }, leaver)));
}
