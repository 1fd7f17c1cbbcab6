// With costs, the frontier holds each set that is better than all cheaper ones.
import { findCost } from '../costs.js';
import type { FrontierPoint } from '../result.js';
import type { Candidate, SelectionSpec } from '../spec.js';
import { Frontier, type Standing } from './frontier.js';
import type { Caution } from './luck.js';

/** Only sets whose members have earned their place are offered, so a lead of this many standard errors is believed. Within a budget any is. */
const MOST_ERRORS = 0.25;

export class CostFrontier extends Frontier {
  private readonly byMembers = new Map<string, { standing: Standing; cost: number }>();
  /** The sets that pay for a member which adds nothing to the others. */
  readonly wasteful = new Set<Standing>();

  constructor(
    private readonly spec: SelectionSpec,
    caution: Caution,
  ) {
    super();
    this.caution = {
      ...caution,
      errors: spec.settings.budget === undefined ? Math.min(caution.errors, MOST_ERRORS) : 0,
    };
  }

  offer(standing: Standing): void {
    const key = JSON.stringify(standing.members.map(({ name }) => name).sort());
    if (!this.byMembers.has(key)) this.byMembers.set(key, { standing, cost: findCost(this.spec, standing.members) });
  }

  get all(): Standing[] {
    const sets = [...this.byMembers.values()]
      .filter(({ standing }) => !this.wasteful.has(standing))
      .map((own) => ({ ...own, risk: this.expectRisk(own.standing) }));
    let least = Number.POSITIVE_INFINITY;
    return sets
      .sort((a, b) => a.cost - b.cost || a.risk - b.risk)
      .flatMap(({ standing, risk }) => {
        if (risk >= least) return [];
        least = risk;
        return standing;
      });
  }

  isAffordable(members: Candidate[]): boolean {
    return findCost(this.spec, members) <= (this.spec.settings.budget ?? Number.POSITIVE_INFINITY);
  }

  override get eligible(): Standing[] {
    return this.all.filter(({ members }) => this.isAffordable(members));
  }

  override describe(): FrontierPoint[] {
    const costs = this.all.map(({ members }) => findCost(this.spec, members));
    return super.describe().map((point, at) => ({ ...point, cost: costs[at] }));
  }
}
