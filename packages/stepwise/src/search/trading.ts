// With costs, the search goes on from its sets of each size. It buys what gains most for its price, and trades what is dear
// for what is cheap, until no set of the frontier has a neighbour left to try.
import { distinct, type Procedure, together } from '@forestep/core';
import { findCost } from '../costs.js';
import type { Search } from '../methods/boosted-designs.js';
import type { Candidate } from '../spec.js';
import type { SelectionTask } from '../tasks.js';
import { CostFrontier } from './cost-frontier.js';
import { type SizeFrontier, type Standing, sumLuck } from './frontier.js';
import { estimateLuck } from './luck.js';
import { drop } from './moves.js';
import { scoreSet, screenCandidates } from './sets.js';
import { checkEntrant } from './steps.js';

const TITLE = 'costs';
/**
 * So many sets are looked at, the choice first and then those nearest to it in cost. The choice tries to do without its
 * `dearest` prices, and any other set without that many over its size.
 */
const EFFORT = { sets: 30, dearest: 12 };

/** A purchase goes down its list this far for a candidate that beats its shadows. */
const TRIES = 3;

type Taste = 'gain' | 'value';

/** The most that the whole set may cost, and the candidates that it may not take. */
interface Shop {
  limit: number;
  barred?: Candidate[];
}

export class Trader {
  readonly frontier: CostFrontier;
  /** The most luck that a set may have. Where only noise is left, each newcomer thus has to prove itself. */
  private readonly mostLuck: number;
  private readonly largest: number;

  /** `leader` is the set that would be kept if all candidates cost the same. */
  constructor(
    private readonly search: Search,
    private readonly bySize: SizeFrontier,
    leader: Standing,
  ) {
    this.frontier = new CostFrontier(search, bySize.caution);
    this.mostLuck = Math.max(bySize.caution.freeLuck, sumLuck(leader));
    const hasEntered = leader.members.length > search.start.length;
    this.largest = hasEntered ? bySize.front.members.length + EFFORT.dearest : 0;
    for (const standing of bySize.all)
      if (standing.members.length <= leader.members.length || (hasEntered && sumLuck(standing) < this.mostLuck))
        this.frontier.offer(standing);
  }

  *run(): Procedure<SelectionTask, Standing> {
    const { frontier, search } = this;
    const { budget = Number.POSITIVE_INFINITY, within } = search.settings;
    this.offerAll(yield* this.buyAll(this.bySize.all[0], { limit: Number.POSITIVE_INFINITY }));
    const [seen, chosen] = [new Set<Standing>(), new Set<Standing>()];
    for (;;) {
      const choice = frontier.choose(within as number);
      const distance = ({ members }: Standing): number => Math.abs(this.costOf(members) - this.costOf(choice.members));
      const others = frontier.eligible.filter((own) => !seen.has(own)).sort((a, b) => distance(a) - distance(b));
      const next = chosen.has(choice) ? others[0] : choice;
      if (!next || seen.size >= (next === choice ? 2 : 1) * EFFORT.sets) return choice;
      const entered = next.members.length - search.start.length;
      const count = next === choice || search.settings.thorough ? EFFORT.dearest : Math.floor(EFFORT.dearest / entered);
      if (next === choice) chosen.add(choice);
      seen.add(next);
      const limit = Number.isFinite(budget) && next === choice ? budget : this.costOf(next.members);
      const neighbours = yield* together([
        ...(['gain', 'value'] as const).map((taste) => this.buy(next, taste, { limit: budget })),
        ...this.listLeavers(next, count).map((leavers) => this.trade(next, leavers, limit)),
      ]);
      this.offerAll(neighbours.flat());
    }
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
    const shop = { limit, barred: leavers };
    return [dropped, ...(yield* together([this.buy(dropped, 'gain', shop), this.buyAll(dropped, shop)])).flat()];
  }

  private *buyAll(from: Standing, shop: Shop): Procedure<SelectionTask, Standing[]> {
    const [next] = yield* this.buy(from, 'value', shop);
    return next ? [next, ...(yield* this.buyAll(next, shop))] : [];
  }

  /** Adds the candidate with the highest gain, or the highest gain for its price. Returns no set if none is worth a try. */
  private *buy(from: Standing, taste: Taste, { limit, barred = [] }: Shop): Procedure<SelectionTask, Standing[]> {
    const { search } = this;
    const { members } = from;
    const place = members.length - search.start.length + 1;
    if (members.length >= this.largest || place > (search.settings.maxSteps ?? place)) return [];
    const gains = yield* screenCandidates(search, members, TITLE);
    const offers = [...gains]
      .map(([entrant, gain]) => ({ entrant, gain, cost: this.costOf([...members, entrant]) }))
      .filter(({ entrant, cost }) => cost <= limit && !barred.includes(entrant))
      .sort((a, b) => b.gain - a.gain || a.cost - b.cost);
    if (offers.length === 0) return [];
    const contest = { title: TITLE, contestants: gains.size, place };
    const { ofShadows } = yield* checkEntrant(search, members, offers[0].entrant, contest);
    // Otherwise the cheapest column of noise would be the best value.
    const promising = offers.filter(({ gain }) => gain > estimateLuck(ofShadows, 0, contest));
    const spent = this.costOf(members);
    const priceOfGain = ({ gain, cost }: (typeof offers)[number]): number => (cost - spent) / gain;
    if (taste === 'value') promising.sort((a, b) => priceOfGain(a) - priceOfGain(b));
    for (const { entrant } of promising.slice(0, TRIES)) {
      const { luck } = yield* checkEntrant(search, members, entrant, contest);
      if (sumLuck(from) + luck > this.mostLuck) continue;
      const larger = [...members, entrant];
      return [
        { members: larger, score: yield* scoreSet(search, larger, TITLE), luck: new Map(from.luck).set(entrant, luck) },
      ];
    }
    return [];
  }
}
