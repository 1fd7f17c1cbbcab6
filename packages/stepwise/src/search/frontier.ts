// A frontier holds the best set of each size or cost, and has the one rule that says which of them to keep.
import { sum } from '@forestep/core';
import type { FrontierPoint } from '../result.js';
import type { Candidate } from '../spec.js';
import { type Caution, WHERE_NOISE_IS_LEFT } from './luck.js';
import { findError, type Score } from './sets.js';

/** A set that the search has scored. */
export interface Standing {
  /** In order of entry. A variable that replaced another has that one's place. */
  members: Candidate[];
  score: Score;
  /** For each member, the share by which its luck makes the risk too low. */
  luck: ReadonlyMap<Candidate, number>;
}

export function sumLuck({ members, luck }: Standing): number {
  return sum(members.map((member) => luck.get(member) ?? 0));
}

/** Says whether a set is better than another by more than the noise. */
export function isClearlyBetter(score: Score, other: Score): boolean {
  return other.risk - score.risk > findError(score, other);
}

export abstract class Frontier {
  /** The final model's risk on the sets that it has checked. */
  readonly finalRisks = new Map<Standing, number>();

  caution: Caution = WHERE_NOISE_IS_LEFT;

  protected expectRisk(standing: Standing): number {
    const { risk } = standing.score;
    const { freeLuck, riskOfAll = Number.POSITIVE_INFINITY } = this.caution;
    return Math.min(
      Math.max(risk, riskOfAll),
      risk + Math.abs(risk) * Math.expm1(Math.max(0, sumLuck(standing) - freeLuck)),
    );
  }

  /** The sets from the smallest or cheapest up. */
  abstract get all(): Standing[];

  /** Those of them that may be kept. */
  get eligible(): Standing[] {
    return this.all;
  }

  private findBest(): Standing {
    return this.eligible.reduce((best, own) => (this.expectRisk(own) < this.expectRisk(best) ? own : best));
  }

  /** Returns the first set that is within the share `within`, or within the noise, of the best. Luck does not count. */
  choose(within: number): Standing {
    const best = this.findBest();
    const least = this.expectRisk(best);
    const isNear = (own: Standing): boolean =>
      this.expectRisk(own) - least <=
      Math.max(within * Math.abs(least), this.caution.errors * findError(own.score, best.score));
    return this.eligible.find(isNear) as Standing;
  }

  describe(): FrontierPoint[] {
    const best = this.findBest();
    return this.all.map((own) => ({
      variables: own.members.map(({ name }) => name),
      risk: own.score.risk,
      error: findError(own.score),
      luck: this.expectRisk(own) - own.score.risk,
      noise: findError(own.score, best.score),
      finalRisk: this.finalRisks.get(own),
    }));
  }
}

export class SizeFrontier extends Frontier {
  /** There are none below the size of the given variables. */
  private readonly bySize: Standing[] = [];

  /** Keeps a set if it is the first of its size, or clearly the best. To follow every small lead would follow the noise. */
  offer(standing: Standing, { winsTies = false } = {}): void {
    const { members, score } = standing;
    const known = this.ofSize(members.length)?.score;
    if (!known || (winsTies ? !isClearlyBetter(known, score) : isClearlyBetter(score, known)))
      this.bySize[members.length] = standing;
  }

  impose(standing: Standing): void {
    this.bySize[standing.members.length] = standing;
  }

  offerAll(standings: Standing[]): void {
    for (const standing of standings.toSorted((a, b) => a.score.risk - b.score.risk)) this.offer(standing);
  }

  /** The largest set, from which the search goes on. */
  get front(): Standing {
    return this.bySize[this.bySize.length - 1];
  }

  ofSize(size: number): Standing | undefined {
    return this.bySize[size];
  }

  get all(): Standing[] {
    return this.bySize.filter(Boolean);
  }
}
