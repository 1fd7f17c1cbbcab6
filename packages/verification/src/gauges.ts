// The faults that only an instrument can have.
import { groupBy, mean } from '@forestep/core';
import { dateOf, dayOf, type Finding } from './findings.js';
import type { ScoredRow } from './rows.js';

/** Among many sites some repeat by chance, so a spell needs this much more strength for each factor of e in their number. */
const FOR_MORE_SITES = 0.25;
/** Fewer wild values in a row may be a record storm. Many that are scattered show as a bias. */
const FEWEST_WILD = 3;

/** Returns the spells of one site among so many in which its observations are stuck, or wild. */
export function findBrokenSpells(all: ScoredRow[], among: number): Finding[] {
  const dated = all.filter(({ time }) => Number.isFinite(time)).sort((a, b) => Number(a.time) - Number(b.time));
  const needed = 1 + FOR_MORE_SITES * Math.log(among);
  const isStuck = ({ spell }: ScoredRow): boolean => spell?.kind === 'stuck' && spell.strength >= needed;
  const wild: ScoredRow[][] = [[]];
  for (const row of dated) {
    if (row.spell && row.isBeyond && !isStuck(row)) wild[wild.length - 1].push(row);
    else if (wild[wild.length - 1].length > 0) wild.push([]);
  }
  const describe = (kind: 'stuck' | 'wild', rows: ScoredRow[]): Finding => {
    const [first, last] = [rows[0], rows.at(-1) as ScoredRow];
    return {
      kind,
      value: kind === 'stuck' ? first.observed : mean(rows.map(({ observed }) => observed)),
      since: dayOf(first) > dayOf(dated[0]) ? dateOf(first) : undefined,
      until: dayOf(last) < dayOf(dated.at(-1) as ScoredRow) ? dateOf(last) : undefined,
      cause: 'observations',
      sureness: 1 + (first.spell?.strength as number),
      rows,
    };
  };
  return [
    ...[...groupBy(dated.filter(isStuck), ({ spell }) => spell).values()].map((rows) => describe('stuck', rows)),
    ...wild.filter(({ length }) => length >= FEWEST_WILD).map((rows) => describe('wild', rows)),
  ];
}
