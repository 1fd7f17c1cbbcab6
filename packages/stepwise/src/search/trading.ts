// With costs, the search goes on from its sets of each size. It buys what gains most for its price, and trades what is dear
// for what is cheap, until no set of the frontier has a neighbour left to try.
import { distinct, type Procedure, together } from '@forestep/core';
import { findCost } from '../costs.js';
import type { Search } from '../methods/boosted-designs.js';
import type { Candidate } from '../spec.js';
import type { SelectionTask } from '../tasks.js';
import { CostFrontier } from './cost-frontier.js';
import type { SizeFrontier, Standing } from './frontier.js';
import { estimateLuck } from './luck.js';
import { drop } from './moves.js';
import { findError, scoreSet, screenCandidates } from './sets.js';
import { checkEntrant } from './steps.js';

const TITLE = 'costs';
/**
 * So many `sets` are looked at, the choice first and then those nearest to it in cost. The choice tries to do without its
 * `dearest` prices, and any other set without that many over its size. A purchase `tries` so many candidates, and as many that
 * the choice has no room for each start a set afresh.
 */
const EFFORT = { sets: 30, dearest: 12, tries: 3 };

/** The most that the whole set may cost, and the candidates that it may not take. */
interface Shop {
  limit: number;
  barred?: Candidate[];
}

/** A purchase goes for the highest gain, or for the highest gain for its price. */
const TASTES = ['gain', 'value'] as const;
type Taste = (typeof TASTES)[number];

interface Offer {
  entrant: Candidate;
  gain: number;
  /** What the set costs with the entrant. */
  cost: number;
}

export class Trader {
  readonly frontier: CostFrontier;
  private readonly empty: Standing;
  private readonly largest: number;

  /** `leader` is the set that would be kept if all candidates cost the same. Where it has none of them, nothing is bought. */
  constructor(
    private readonly search: Search,
    bySize: SizeFrontier,
    leader: Standing,
  ) {
    const { start, settings } = search;
    this.frontier = new CostFrontier(search, bySize.caution);
    [this.empty] = bySize.all;
    const hasEntered = leader.members.length > start.length;
    const room = Math.min(settings.maxSteps ?? Number.POSITIVE_INFINITY, 2 * bySize.front.members.length);
    this.largest = start.length + (hasEntered ? room : 0);
    const most = hasEntered && !this.needsProof ? this.largest : leader.members.length;
    this.offerAll(bySize.all.filter(({ members }) => members.length <= most));
  }

  /** Where only noise is left outside the best set, a variable is paid for only if it proves itself. */
  private get needsProof(): boolean {
    return this.frontier.caution.freeLuck === 0;
  }

  /** A budget asks for the best set and not for a cheap one, so there it is enough to gain more than luck would. */
  private get refusesUnproved(): boolean {
    return this.needsProof && this.search.settings.budget === undefined;
  }

  *run(): Procedure<SelectionTask, Standing> {
    const { frontier, search } = this;
    const { budget = Number.POSITIVE_INFINITY, within, thorough } = search.settings;
    this.offerAll(yield* this.buyAll(this.empty, 'value', { limit: Number.POSITIVE_INFINITY }));
    const [seen, chosen] = [new Set<Standing>(), new Set<Standing>()];
    for (;;) {
      const choice = frontier.choose(within as number);
      const distance = ({ members }: Standing): number => Math.abs(this.costOf(members) - this.costOf(choice.members));
      const others = frontier.eligible.filter((own) => !seen.has(own)).sort((a, b) => distance(a) - distance(b));
      const next = chosen.has(choice) ? others[0] : choice;
      const isChoice = next === choice;
      if (!next || seen.size >= (isChoice ? 2 : 1) * EFFORT.sets) return yield* this.rank(choice);
      for (const list of isChoice ? [seen, chosen] : [seen]) list.add(next);
      const entered = next.members.length - search.start.length;
      const count = isChoice || thorough ? EFFORT.dearest : Math.floor(EFFORT.dearest / entered);
      const limit = isChoice && Number.isFinite(budget) ? budget : this.costOf(next.members);
      const neighbours = yield* together([
        ...TASTES.map((taste) => this.buy(next, taste, { limit: budget })),
        ...this.listLeavers(next, count).map((leavers) => this.trade(next, leavers, limit)),
        ...(isChoice ? [this.startAfresh(next, limit)] : []),
      ]);
      this.offerAll(neighbours.flat());
    }
  }

  /** Puts the members in the order of their gains, so that the steps do not tell of what happened to be bought first. */
  private *rank(chosen: Standing): Procedure<SelectionTask, Standing> {
    const members = [...this.search.start];
    while (members.length < chosen.members.length) {
      const gains = yield* screenCandidates(this.search, members, TITLE);
      const [[best]] = [...gains].filter(([own]) => chosen.members.includes(own)).sort((a, b) => b[1] - a[1]);
      members.push(best);
    }
    return { ...chosen, members };
  }

  private offerAll(standings: Standing[]): void {
    for (const standing of standings) this.frontier.offer(standing);
  }

  private costOf(members: Candidate[]): number {
    return findCost(this.search, members);
  }

  /** Returns for each of the dearest prices that a set pays the members that need it. */
  private listLeavers({ members }: Standing, count: number): Candidate[][] {
    const { prices, paid } = this.search.costs as NonNullable<Search['costs']>;
    const fees = distinct(members.flatMap((member) => member.fees ?? [])).filter((fee) => !paid.includes(fee));
    const groups = fees.map((fee) => members.filter((member) => member.fees?.includes(fee)));
    const saved = new Map<string, { leavers: Candidate[]; price: number }>();
    for (const [at, leavers] of groups.entries()) {
      const key = JSON.stringify(leavers.map(({ name }) => name));
      saved.set(key, { leavers, price: (saved.get(key)?.price ?? 0) + prices[fees[at]] });
    }
    return [...saved.values()]
      .sort((a, b) => b.price - a.price)
      .slice(0, count)
      .map(({ leavers }) => leavers);
  }

  /** Drops some members, and spends up to `limit` on others: on the best that it buys, and on many that are cheap. */
  private *trade(from: Standing, leavers: Candidate[], limit: number): Procedure<SelectionTask, Standing[]> {
    const dropped = yield* drop(this.search, from, leavers, TITLE);
    const isInDoubt =
      leavers.length === 1 && dropped.score.risk - from.score.risk < 2 * findError(dropped.score, from.score);
    if (isInDoubt && this.refusesUnproved && (yield* this.admit(dropped, leavers[0])) === undefined) {
      this.frontier.wasteful.add(from);
    }
    const shop = { limit, barred: leavers };
    return [dropped, ...(yield* together(TASTES.map((taste) => this.buyAll(dropped, taste, shop)))).flat()];
  }

  /** A dear candidate may be worth several cheap members, none of which alone makes room for it. */
  private *startAfresh(from: Standing, limit: number): Procedure<SelectionTask, Standing[]> {
    const dear = (yield* this.listOffers(from)).filter(
      ({ entrant, cost }) => cost > limit && this.costOf([entrant]) <= limit,
    );
    const paths = yield* together(
      dear
        .slice(0, EFFORT.tries)
        .flatMap(({ entrant }) => TASTES.map((taste) => this.buyAll(this.empty, taste, { limit }, entrant))),
    );
    return paths.flat();
  }

  /** Goes on buying, after the candidate `first` if there is one, for as long as any is worth a try. */
  private *buyAll(from: Standing, taste: Taste, shop: Shop, first?: Candidate): Procedure<SelectionTask, Standing[]> {
    const [next] = yield* first ? this.add(from, first) : this.buy(from, taste, shop);
    return next ? [next, ...(yield* this.buyAll(next, taste, shop))] : [];
  }

  /** Adds one candidate. Returns no set if none is worth a try. */
  private *buy(from: Standing, taste: Taste, shop: Shop): Procedure<SelectionTask, Standing[]> {
    const offers = yield* this.listOffers(from, shop);
    const spent = this.costOf(from.members);
    if (taste === 'value') offers.sort((a, b) => (a.cost - spent) / a.gain - (b.cost - spent) / b.gain);
    for (const { entrant } of offers.slice(0, EFFORT.tries)) {
      const added = yield* this.add(from, entrant);
      if (added.length > 0) return added;
    }
    return [];
  }

  /** Returns the candidates whose gain is more than luck, from the highest down. Cheap noise would otherwise be the best value. */
  private *listOffers({ members }: Standing, shop?: Shop): Procedure<SelectionTask, Offer[]> {
    const { search } = this;
    if (members.length >= this.largest) return [];
    const gains = yield* screenCandidates(search, members, TITLE);
    const offers = [...gains]
      .map(([entrant, gain]) => ({ entrant, gain, cost: this.costOf([...members, entrant]) }))
      .filter(({ entrant, cost }) => !shop || (cost <= shop.limit && !shop.barred?.includes(entrant)))
      .sort((a, b) => b.gain - a.gain || a.cost - b.cost);
    if (offers.length === 0) return [];
    const contest = { title: TITLE, contestants: gains.size, place: members.length - search.start.length + 1 };
    const { ofShadows } = yield* checkEntrant(search, members, offers[0].entrant, contest);
    return offers.filter(({ gain }) => gain > estimateLuck(ofShadows, 0, contest));
  }

  /** Returns the luck with which a candidate enters a set, or nothing if it may not. */
  private *admit({ members }: Standing, entrant: Candidate): Procedure<SelectionTask, number | undefined> {
    const { search } = this;
    const contestants = search.start.length + search.candidates.length - members.length;
    const { p, luck } = yield* checkEntrant(search, members, entrant, { title: TITLE, contestants });
    return this.refusesUnproved && p >= this.frontier.caution.proof.share * search.settings.alpha ? undefined : luck;
  }

  private *add(from: Standing, entrant: Candidate): Procedure<SelectionTask, Standing[]> {
    const luck = yield* this.admit(from, entrant);
    if (luck === undefined) return [];
    const members = [...from.members, entrant];
    return [
      { members, score: yield* scoreSet(this.search, members, TITLE), luck: new Map(from.luck).set(entrant, luck) },
    ];
  }
}
