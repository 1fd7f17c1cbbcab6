// The default's search. It adds one variable at a time, and after each looks back for one to drop or to swap. The best
// set of each size goes on the frontier. Once the search is well past the set that it would keep, it ends.
//
// Each `yield` hands a round of tasks to a driver, and goes on once their outcomes are known.
import { type Procedure, together } from '@forestep/core';
import type { Search } from '../methods/boosted-designs.js';
import type { Step } from '../result.js';
import type { Candidate } from '../spec.js';
import type { SelectionTask } from '../tasks.js';
import { nameStep } from '../tests.js';
import { checkSets } from './check.js';
import { SizeFrontier, type Standing } from './frontier.js';
import { chooseCaution } from './luck.js';
import { addBest, countFinalists, drop, lookBack } from './moves.js';
import { findError, scoreSet, screenTasks } from './sets.js';

/**
 * A look back tries `reviews` over the set's size of its members, in up to so many `turns`. A larger set is not looked back
 * on: there that took half of the time, followed the noise, and lost skill on new rows.
 */
const LOOK_BACK = { reviews: 12, turns: 3 };
/** The search goes on while it gains this share, so a wider `within` chooses among no fewer sets. */
const PROGRESS = 0.01;
/** The screen sees one shape of a variable, so a proved one is kept from this share of `within` on. */
const SEEN_BY_SCREEN = 0.25;
/** The final model holds the choice against a set that is larger by this many. Looking further found no more. */
const CHECKED_SIZES = 3;

function countReviews({ settings }: Search, entered: number): number {
  return settings.thorough ? entered : Math.floor(LOOK_BACK.reviews / entered);
}

export class Searcher {
  readonly frontier = new SizeFrontier();
  /** The members of the largest set that may leave it. The one that has waited longest for a look back comes first. */
  private waiting: Candidate[] = [];
  private hasFailed = false;
  /** The size up to which variables have to be kept, for having proved themselves to the tests or to the final model. */
  private proved = 0;
  private readonly largest: number;

  constructor(
    private readonly search: Search,
    private readonly onStep?: (step: Step) => void,
  ) {
    const { start, candidates, settings } = search;
    this.largest = start.length + Math.min(candidates.length, settings.maxSteps ?? candidates.length);
  }

  /** The set to keep, as far as the search has come. There is none before the first score. */
  get leader(): Standing | undefined {
    const { frontier, proved } = this;
    const { size, within } = this.search.settings;
    if (frontier.all.length === 0) return undefined;
    if (size !== undefined) return frontier.ofSize(size) ?? frontier.front;
    return frontier.ofSize(typeof within === 'number' ? this.countKept(within) : proved);
  }

  private countKept(within: number): number {
    return Math.max(this.proved, this.frontier.choose(within).members.length);
  }

  *run(): Procedure<SelectionTask, Standing> {
    const { search, frontier } = this;
    const { start, settings } = search;
    const { within, size, minSize = 0 } = settings;
    frontier.offer({ members: start, score: yield* scoreSet(search, start, nameStep(search, start)), luck: new Map() });
    this.proved = start.length;
    if (typeof within !== 'number') {
      while (this.hasRoom && (yield* this.add())) this.proved = frontier.front.members.length;
    } else {
      yield* this.explore(within);
      frontier.caution = yield* chooseCaution(search, frontier.ofSize(this.proved) as Standing);
      yield* this.explore(within);
      if (size === undefined) yield* this.check(within);
    }
    const least = size ?? minSize;
    if (size === undefined && (this.leader as Standing).members.length >= least) return this.leader as Standing;
    while (!this.isPast(least)) yield* this.advance();
    return frontier.ofSize(least) ?? frontier.front;
  }

  /** Takes the frontier up to this size, and returns it. */
  *reach(size: number): Procedure<SelectionTask, Standing[]> {
    while (this.hasRoom && this.frontier.front.members.length < size) yield* this.advance();
    return this.frontier.all;
  }

  private *explore(within: number): Procedure<SelectionTask, void> {
    do {
      while (!this.isPast(this.countKept(Math.min(within, PROGRESS)))) yield* this.advance();
      yield* this.settle(within);
    } while (!this.isPast(this.proved));
  }

  /** Holds the leader against the next few sets by the final model, until it stays. */
  private *check(within: number): Procedure<SelectionTask, void> {
    const { search, frontier } = this;
    for (let checked: Standing | undefined; checked !== this.leader; ) {
      checked = this.leader as Standing;
      const { length } = checked.members;
      const sets = frontier.all.filter(({ members }) => members.length >= length).slice(0, 1 + CHECKED_SIZES);
      const { kept, risks } = yield* checkSets(search, sets, within);
      for (const [set, risk] of risks) frontier.finalRisks.set(set, risk);
      this.proved = kept.members.length;
      while (!this.isPast(this.proved)) yield* this.advance();
    }
  }

  private get hasRoom(): boolean {
    return this.frontier.front.members.length < this.largest;
  }

  private isPast(size: number): boolean {
    const { front, caution } = this.frontier;
    const { sizes, share } = caution.patience;
    return !this.hasRoom || front.members.length >= size + sizes + share * (size - this.search.start.length);
  }

  /** Adds the best candidate to the largest set. Says whether it passed the tests. */
  private *add(): Procedure<SelectionTask, boolean> {
    const { search, frontier } = this;
    const { front } = frontier;
    const { steps, to } = yield* addBest(search, front, !this.hasFailed && front.members.length + 2 <= this.largest);
    const hasPassed = steps.some(({ accepted }) => accepted);
    if (!this.hasFailed) for (const step of steps) this.onStep?.(step);
    this.hasFailed ||= !hasPassed;
    // A pair passes over a size.
    if (to.members.length > front.members.length + 1)
      frontier.offer(yield* drop(search, to, to.members.slice(-1), 'pairs'));
    frontier.offer(to);
    return hasPassed;
  }

  /** Adds a variable, and then swaps members for better ones: all of a small set, and of a larger one a few at each step. */
  private *advance(): Procedure<SelectionTask, void> {
    const { search, frontier } = this;
    const title = `${nameStep(search, frontier.front.members)}, looking back`;
    yield* this.add();
    for (let turn = 0; turn < LOOK_BACK.turns; turn++) {
      const { front } = frontier;
      const own = front.members.slice(search.start.length);
      const staying = this.waiting.filter((member) => own.includes(member));
      const count = countReviews(search, own.length);
      const leavers = staying.slice(0, count);
      // A newcomer has just beaten its rivals, and waits its turn.
      this.waiting = [...staying.slice(count), ...leavers, ...own.filter((member) => !staying.includes(member))];
      frontier.offerAll(yield* lookBack(search, front, leavers, title));
      if (frontier.front === front) return;
    }
  }

  /** Tries the frontier's choice without each of its members, and then adds to it whatever proves itself. */
  private *settle(within: number): Procedure<SelectionTask, void> {
    const { search, frontier } = this;
    let chosen: Standing | undefined;
    while (chosen !== frontier.choose(within)) {
      const from = frontier.choose(within);
      const own = from.members.slice(search.start.length);
      const leavers = countReviews(search, own.length) > 0 ? own : [];
      frontier.offerAll(yield* together(leavers.map((leaver) => drop(search, from, [leaver], 'dropping'))));
      chosen = from;
    }
    const [{ score }, { share, veto }] = [chosen, frontier.caution.proof];
    while (chosen.members.length < this.largest) {
      const { steps, to, gain } = yield* addBest(search, chosen, false);
      const [{ accepted, shadow }] = steps;
      const isProved = accepted && (shadow?.p ?? 0) < share * search.settings.alpha && gain >= SEEN_BY_SCREEN * within;
      if (!isProved || to.score.risk - score.risk > veto * findError(to.score, score)) break;
      frontier.offer(to, { winsTies: true });
      chosen = frontier.ofSize(to.members.length) as Standing;
    }
    this.proved = chosen.members.length;
  }
}

/** Returns about how many scores and screens the step to a set of this many entered variables takes, with its look back. */
export function countTasks(search: Search, entered: number): Record<'scores' | 'screens', number> {
  const { start, candidates, settings } = search;
  if (entered > Math.min(candidates.length, settings.maxSteps ?? entered)) return { scores: 0, screens: 0 };
  const count = (move: 'added' | 'swapped'): number =>
    Math.min(candidates.length - entered + 1, countFinalists(search, start.length + entered, move));
  const reviews = settings.within === 'off' ? 0 : Math.min(entered - 1, countReviews(search, entered));
  const parts = screenTasks(search, start).length;
  // A screen for the set with the newcomer, one for its shadows, and one for each member that is reviewed.
  const [scores, screens] = [count('added') + reviews * (1 + count('swapped')), (1 + reviews) * parts + 1];
  return entered > 1 ? { scores, screens } : { scores: scores + 1, screens: screens + parts };
}
