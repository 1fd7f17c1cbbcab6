// What each chosen variable adds to the others, and which candidates could take its place.
import { both, type Procedure, together } from '@forestep/core';
import type { Search } from '../methods/boosted-designs.js';
import type { Worth } from '../result.js';
import type { Candidate } from '../spec.js';
import type { SelectionTask } from '../tasks.js';
import { FEWEST_PAIRS } from '../tests.js';
import { estimateLuck } from './luck.js';
import { findError, type Score, type Shadowed, scoreSet, screenCandidates, screenShadows } from './sets.js';

const TITLE = 'worth';
const MOST_STAND_INS = 5;
/**
 * A candidate says what a variable says if the screen gives it `least` of that one's gain, if it takes as much away from that
 * gain, and if it keeps no more than `left` of its own once the variable is back. An independent one keeps its gain, however
 * large that is.
 */
const SAYS_THE_SAME = { least: 0.5, left: 1 / 3 };
/**
 * A stand-in may lose `within`. It may also lose the noise, or a `share` of the variable's worth, as long as that is no more
 * than `most` of the risk and half of the worth.
 */
const NO_REAL_LOSS = { share: 0.1, errors: 2, most: 0.05 };

interface Chosen {
  members: Candidate[];
  score: Score;
  /** What each candidate might add to the whole set. */
  gains: Map<Candidate, number>;
}

/** Returns the score of the set with the twin in the leaver's place, unless the leaver would still add to that set. */
function* tryTwin(
  search: Search,
  members: Candidate[],
  { leaver, twin, gain }: { leaver: Candidate; twin: Candidate; gain: number },
): Procedure<SelectionTask, { name: string; score: Score }[]> {
  // Under the leaver's name it gets that one's random cuts, so that mostly what it changes in the data shows.
  const swapped = members.map((member) => (member === leaver ? { ...twin, name: leaver.name } : member));
  const own = { ...search, topic: `${search.topic}, ${JSON.stringify([leaver.name, twin.name])}` };
  const [score, left] = yield* both<SelectionTask, Score, Shadowed>(
    scoreSet(own, swapped, TITLE),
    screenShadows(own, swapped, { entrant: leaver, shadows: 1 }, TITLE),
  );
  return gain - left.gain >= SAYS_THE_SAME.least * gain ? [{ name: twin.name, score }] : [];
}

function* findTwins(
  search: Search,
  { members, gains }: Chosen,
  leaver: Candidate,
): Procedure<SelectionTask, { name: string; score: Score }[]> {
  if (gains.size === 0) return [];
  const others = members.filter((member) => member !== leaver);
  const [without, { gain, ofShadows }] = yield* both<SelectionTask, Map<Candidate, number>, Shadowed>(
    screenCandidates(search, others, TITLE),
    screenShadows(search, others, { entrant: leaver, shadows: FEWEST_PAIRS }, TITLE),
  );
  const byChance = estimateLuck(ofShadows, 0, { contestants: gains.size, place: 1 });
  const tries = [...gains]
    .map(([twin, left]) => ({ twin, left, own: without.get(twin) as number }))
    .filter(
      ({ own, left }) =>
        own - left > Math.max(SAYS_THE_SAME.least * gain, byChance) && left <= SAYS_THE_SAME.left * own,
    )
    .sort((a, b) => b.own - a.own)
    .slice(0, MOST_STAND_INS)
    .map(({ twin }) => tryTwin(search, members, { leaver, twin, gain }));
  return (yield* together(tries)).flat();
}

function* appraiseOne(search: Search, chosen: Chosen, leaver: Candidate): Procedure<SelectionTask, Worth> {
  const { members, score } = chosen;
  const others = members.filter((member) => member !== leaver);
  const without = yield* scoreSet(search, others, TITLE);
  const [loss, unit] = [without.risk - score.risk, Math.abs(score.risk)];
  const { share, errors, most } = NO_REAL_LOSS;
  const tolerate = (swap: Score): number =>
    Math.max(
      (Number(search.settings.within) || 0) * unit,
      Math.min(most * unit, loss / 2, Math.max(share * loss, errors * findError(swap, score))),
    );
  const standIns = (yield* findTwins(search, chosen, leaver))
    .filter((twin) => twin.score.risk - score.risk <= tolerate(twin.score))
    .sort((a, b) => a.score.risk - b.score.risk);
  return {
    variable: leaver.name,
    loss,
    error: findError(without, score),
    standIns: standIns.map(({ name }) => name),
    standInLosses: standIns.map((twin) => twin.score.risk - score.risk),
  };
}

export function* appraise(chosenBy: Search, members: Candidate[]): Procedure<SelectionTask, Worth[]> {
  if (members.length === 0) return [];
  // The set won partly by the chance of its folds and trees. Against that score every variable would seem worth a few percent.
  const search = {
    ...chosenBy,
    topic: 'afresh',
    settings: { ...chosenBy.settings, seed: -1 - chosenBy.settings.seed },
  };
  const score = yield* scoreSet(search, members, TITLE);
  const gains = yield* screenCandidates(search, members, TITLE);
  return yield* together(members.map((leaver) => appraiseOne(search, { members, score, gains }, leaver)));
}
