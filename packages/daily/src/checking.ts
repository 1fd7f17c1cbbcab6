// Tells users of the observations that the checks doubt, and of sites that have stopped reporting.
import { counted, extent, groupBy, listed, rounded } from '@forestep/core';
import { assignSpells, DAY, findSpells, type Observation, type Spell } from '@forestep/forecasting';
import { type Column, describeKey, groupRows, isoDate, keyAt } from '@forestep/table';
import type { Suspect, Verdict } from '@forestep/verification';

/** An observed row, with its place in the file. */
export type Placed = Observation & { place: number };

export interface Checked {
  spells: Spell<Placed>[];
  /** Each suspect row's spell, by the row's place. */
  byPlace: Map<number, Spell<Placed>>;
  suspects: Suspect[];
}

const dateOf = (time: number): string => isoDate(time).slice(0, 10);

/** `columns` are those that name a row's site. */
export function checkObservations(rows: Placed[], columns: Column[], isTrusted: boolean): Checked {
  const spells = isTrusted ? [] : findSpells(rows);
  const assigned = [...assignSpells(spells)].sort(([a], [b]) => a.place - b.place);
  return {
    spells,
    byPlace: new Map(assigned.map(([{ place }, spell]) => [place, spell])),
    suspects: assigned.map(([{ place, time, observed }, { kind }]) => ({
      key: keyAt(columns, place),
      time: isoDate(time),
      observed,
      reason: kind,
    })),
  };
}

const MOST_NAMED = 5;

/** Names the longest spells. `rest` says what became of the rows. */
export function warnOfSpells({ byPlace }: Checked, columns: Column[], rest: string): string[] {
  if (byPlace.size === 0) return [];
  const spells = [...groupBy(byPlace.values(), (spell) => spell).values()].sort((a, b) => b.length - a.length);
  const named = spells.map(([{ kind, rows }]) => {
    const [first, last] = [rows[0], rows.at(-1) as Placed].map(({ time }) => dateOf(time));
    return [
      describeKey(keyAt(columns, rows[0].place)),
      kind === 'stuck' ? `stuck at ${rounded(rows[0].observed)}` : 'far from the forecast',
      first === last ? `on ${first}` : `from ${first} to ${last}`,
    ]
      .filter(Boolean)
      .join(' ');
  });
  return [
    `${counted(byPlace.size, 'observation is', 'observations are')} suspect: ${listed(named, MOST_NAMED)}. ${rest}`,
  ];
}

/**
 * A site has stopped once it has been silent for `days`, and for so many `times` its longest pause before. Rows may be
 * forecasts for so many days `ahead`, which nobody has observed yet.
 */
const SILENCE = { days: 7, times: 2, ahead: 15 };

export function findSilentSites(columns: Column[], dates: Float64Array, observed: Float64Array): Verdict['silent'] {
  const now = extent(dates.map((time, row) => (Number.isNaN(observed[row]) ? time - SILENCE.ahead * DAY : time))).max;
  // A pause is counted in the table's own times, so a winter that all sites skip is none.
  const turns = new Map([...new Set(dates.filter((time) => time <= now).sort())].map((time, turn) => [time, turn]));
  return groupRows(columns, dates.length).flatMap(({ key, rows }): Verdict['silent'] => {
    const times = rows
      .flatMap((row) => (Number.isNaN(observed[row] + dates[row]) ? [] : dates[row]))
      .sort((a, b) => a - b);
    const last = times.at(-1);
    if (last === undefined) return [{ key }];
    const own = times.map((time) => turns.get(time) as number);
    const pause = own.reduce((longest, turn, at) => Math.max(longest, turn - (own[at - 1] ?? turn)), 1);
    const hasStopped = now - last > SILENCE.days * DAY && turns.size - 1 - own[own.length - 1] > SILENCE.times * pause;
    return hasStopped ? [{ key, last: dateOf(last) }] : [];
  });
}
