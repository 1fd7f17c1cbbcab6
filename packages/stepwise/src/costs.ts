import { rounded, sum } from '@forestep/core';
import type { Candidate, SelectionSpec } from './spec.js';

/** Returns what a set costs, with all that is always paid for. Rounding lets 0.1 and 0.2 fit a budget of 0.3. */
export function findCost({ costs }: SelectionSpec, members: readonly Candidate[]): number {
  const fees = new Set([...(costs?.paid ?? []), ...members.flatMap((member) => member.fees ?? [])]);
  return rounded(sum([...fees].map((fee) => costs?.prices[fee] as number)), 12);
}
