// A group is unusual if some measure of it lies far from that of its peers: the groups of its lead time, or else all.
import { groupBy, quantileOfSorted } from '@forestep/core';
import { formatPercent, formatRisk } from '@forestep/stepwise';
import type { GroupKey } from '@forestep/table';
import { countShares, findLeadColumn } from './plots/groups.js';

export interface Measured {
  key: GroupKey;
  /** Numbers of the response's size, such as a risk, by name. */
  sizes: Record<string, number | undefined>;
  /** Numbers such as a gain or a coverage, by name. */
  shares: Record<string, number | undefined>;
  variables?: string[];
}

export interface Oddity {
  reasons: string[];
  /** The largest distance from the peers, in their standard deviations. */
  distance: number;
}

/** Among fewer groups than this, a spread cannot be judged. */
export const FEWEST_PEERS = 8;
/** Of normally spread values, one in 2,000 lies this many standard deviations out. */
const FAR = 3.5;
/** Very alike peers would make trifles unusual, so a size must also differ by 10%, and a share by 5 points. */
const KINDS = {
  sizes: { scale: Math.log, least: 0.1, write: formatRisk },
  shares: { scale: Number, least: 0.05, write: formatPercent },
};
const NEARLY_ALL = 0.9;

export const UNUSUAL_MEANS = `A group is unusual if it lies more than ${FAR} robust standard deviations from the median of its peers, or lacks a variable that ${100 * NEARLY_ALL}% of them have. Its peers are the groups of its lead time, or else all.`;

const median = (values: number[]): number => quantileOfSorted(Float64Array.from(values).sort(), 0.5);

function listPeers(groups: Measured[]): Measured[][] {
  const column = findLeadColumn(groups[0].key) ?? '';
  const byLead = [...groupBy(groups, ({ key }) => key[column]).values()];
  const sets = byLead.filter(({ length }) => length >= FEWEST_PEERS);
  return sets.length > 0 ? sets : [groups].filter(({ length }) => length >= FEWEST_PEERS);
}

/** Returns what sets each unusual group apart, the furthest out first. */
export function findUnusual<Group extends Measured>(groups: Group[]): Map<Group, Oddity> {
  const found = new Map<Measured, Oddity>();
  function note(group: Measured, reason: string, distance: number): void {
    const known = found.get(group) ?? { reasons: [], distance };
    found.set(group, { reasons: [...known.reasons, reason], distance: Math.max(distance, known.distance) });
  }
  for (const peers of groups.length > 0 ? listPeers(groups) : []) {
    for (const kind of ['sizes', 'shares'] as const) {
      const { scale, least, write } = KINDS[kind];
      for (const name of Object.keys(peers[0][kind])) {
        const read = (group: Measured): number => group[kind][name] ?? Number.NaN;
        const known = peers.filter((group) => Number.isFinite(scale(read(group))));
        if (known.length < FEWEST_PEERS) continue;
        const usual = median(known.map(read));
        const gaps = known.map((group) => Math.abs(scale(read(group)) - scale(usual)));
        const deviation = Math.max(1.4826 * median(gaps), least / FAR);
        for (const [index, group] of known.entries())
          if (gaps[index] > FAR * deviation)
            note(group, `${name} ${write(read(group))}, where ${write(usual)} is usual`, gaps[index] / deviation);
      }
    }
    const choosing = peers.flatMap((group) =>
      group.variables ? { group, key: group.key, variables: group.variables } : [],
    );
    for (const { variable } of countShares(choosing).filter(({ share }) => share >= NEARLY_ALL))
      for (const { group, variables } of choosing)
        if (!variables.includes(variable)) note(group, `lacks ${variable}`, FAR);
  }
  return new Map([...(found as Map<Group, Oddity>)].sort((a, b) => b[1].distance - a[1].distance));
}
