// The moves from one set to another: add, drop and swap. The screen names the few that could win, and their scores decide.
import { type Procedure, together } from '@forestep/core';
import type { Search } from '../methods/boosted-designs.js';
import { listPairs } from '../pairs.js';
import type { Step } from '../result.js';
import type { Candidate } from '../spec.js';
import type { SelectionTask } from '../tasks.js';
import { nameStep } from '../tests.js';
import { isClearlyBetter, type Standing } from './frontier.js';
import { findError, type Score, scoreAll, scoreSet, scoreTask, screenCandidates } from './sets.js';
import { checkEntrant, testEntry } from './steps.js';

/**
 * How many candidates get a score, to be added or swapped in. In a larger set their gains differ by less than a score's
 * noise, and the screen alone chose better.
 */
const FINALISTS = { small: { added: 3, swapped: 2 }, large: { added: 1, swapped: 1 }, smallUpTo: 5 };
/** The screen has to promise a finalist this share of the best candidate's gain, or of the leaver's. */
const LEAST_PROMISE = { added: 0.25, swapped: 0.7 };

/** `size` is that of the set with the newcomer. */
export function countFinalists({ settings, candidates }: Search, size: number, move: 'added' | 'swapped'): number {
  return settings.thorough ? candidates.length : FINALISTS[size <= FINALISTS.smallUpTo ? 'small' : 'large'][move];
}

/** Returns the candidates whose gain is the highest, and at least `least`. Of identical ones it takes the first. */
export function pickFinalists(
  search: Search,
  gains: Map<Candidate, number>,
  count: number,
  least: number,
): Candidate[] {
  const ranked = [...gains].sort((a, b) => b[1] - a[1]);
  const promising = search.settings.thorough
    ? ranked
    : ranked.filter(([, gain], at) => gain >= least && gain !== ranked[at - 1]?.[1]);
  return promising.slice(0, count).map(([candidate]) => candidate);
}

interface Contest {
  entrants: Candidate[];
  score: Score;
  /** The risk of each team that was scored, by its name. */
  risks: Record<string, number>;
}

/** Scores the set with each team on top, and returns the best. The first is the screen's choice, which only a clear lead beats. */
export function* holdContest(
  search: Search,
  members: Candidate[],
  teams: Candidate[][],
  title: string,
): Procedure<SelectionTask, Contest> {
  const names = teams.map((team) => team.map(({ name }) => name).join('+'));
  const scores = yield* scoreAll(
    title,
    teams.map((team, at) => scoreTask(search, [...members, ...team], names[at])),
  );
  const bound = (own: Score): number => own.risk + findError(own, scores[0]);
  const best = scores.reduce((first, own, at) => (bound(own) < bound(scores[first]) ? at : first), 0);
  const risks = Object.fromEntries(names.map((name, at) => [name, scores[at].risk]));
  return { entrants: teams[best], score: scores[best], risks };
}

interface Addition {
  /** A rejected single candidate comes before a pair. */
  steps: Step[];
  to: Standing;
  /** The share of the risk that the screen gives the newcomer. */
  gain: number;
}

function* enter(search: Search, from: Standing, contest: Contest): Procedure<SelectionTask, Addition> {
  const { entrants, score, risks } = contest;
  const { step, gain, luck } = yield* testEntry(
    search,
    from.members,
    entrants,
    entrants.length > 1 ? risks : undefined,
  );
  const to = { members: [...from.members, ...entrants], score, luck: new Map([...from.luck, ...luck]) };
  return { steps: [step], to, gain };
}

/** Tries pairs on top of a set, among some candidates. Returns nothing unless that was asked for and two are there. */
export function* addPair(
  search: Search,
  from: Standing,
  among: Candidate[],
): Procedure<SelectionTask, Addition | undefined> {
  if (!search.settings.pairs || among.length < 2) return undefined;
  const gains = yield* screenCandidates(search, from.members, 'pairs');
  const pairs = listPairs(search.settings, new Map(among.map((own) => [own, -(gains.get(own) as number)])));
  return yield* enter(search, from, yield* holdContest(search, from.members, pairs, 'pairs'));
}

/** Adds the best candidate, of which one must be left. With `mayPair`, a pair that passes the tests goes before one that fails. */
export function* addBest(search: Search, from: Standing, mayPair: boolean): Procedure<SelectionTask, Addition> {
  const { members } = from;
  const title = nameStep(search, members);
  const gains = yield* screenCandidates(search, members, title);
  const least = LEAST_PROMISE.added * [...gains.values()].reduce((a, b) => Math.max(a, b));
  const teams = pickFinalists(search, gains, countFinalists(search, members.length + 1, 'added'), least).map((own) => [
    own,
  ]);
  const single = yield* enter(search, from, yield* holdContest(search, members, teams, title));
  const pair = yield* addPair(search, from, mayPair && !single.steps[0].accepted ? [...gains.keys()] : []);
  if (!pair) return single;
  return { ...(pair.steps[0].accepted ? pair : single), steps: [...single.steps, ...pair.steps] };
}

export function* drop(
  search: Search,
  from: Standing,
  leavers: Candidate[],
  title: string,
): Procedure<SelectionTask, Standing> {
  const members = from.members.filter((member) => !leavers.includes(member));
  return { members, score: yield* scoreSet(search, members, title), luck: from.luck };
}

/** Returns the set without one member; and the set with another candidate in its place, if that is clearly better. */
function* review(
  search: Search,
  from: Standing,
  leaver: Candidate,
  title: string,
): Procedure<SelectionTask, { dropped: Standing; swapped?: Standing }> {
  const dropped = yield* drop(search, from, [leaver], title);
  const gains = yield* screenCandidates(search, dropped.members, title);
  const own = gains.get(leaver) as number;
  // The screen may overrate the leaver as well as any other, and its worth is known.
  const worth = Math.min(own, 1 - from.score.risk / dropped.score.risk);
  const others = new Map([...gains].filter(([, gain]) => gain !== own));
  const count = countFinalists(search, from.members.length, 'swapped');
  const teams = pickFinalists(search, others, count, LEAST_PROMISE.swapped * worth).map((own) => [own]);
  if (teams.length === 0) return { dropped };
  const {
    entrants: [entrant],
    score,
  } = yield* holdContest(search, dropped.members, teams, title);
  if (!isClearlyBetter(score, from.score)) return { dropped };
  const { luck } = yield* checkEntrant(search, dropped.members, entrant, { title, contestants: gains.size });
  const members = from.members.map((member) => (member === leaver ? entrant : member));
  return { dropped, swapped: { members, score, luck: new Map(from.luck).set(entrant, luck) } };
}

/** Tries to drop and to swap each of the `leavers`, and returns every set that came of it. */
export function* lookBack(
  search: Search,
  from: Standing,
  leavers: Candidate[],
  title: string,
): Procedure<SelectionTask, Standing[]> {
  const reviews = yield* together(leavers.map((leaver) => review(search, from, leaver, title)));
  return reviews.flatMap(({ dropped, swapped }) => (swapped ? [dropped, swapped] : [dropped]));
}
