// Applies a check to the rows of a site or of the whole network.
import { groupBy, mean, standardDeviation } from '@forestep/core';
import { isoDate } from '@forestep/table';
import type { Check } from './checks.js';
import { findDeparture, type Prior } from './evidence.js';
import type { Fault } from './faults.js';
import { recallWorst } from './precedents.js';
import { average, type ScoredRow } from './rows.js';

const DAY = 86_400_000;
/** Fewer rows never show a fault. */
const FEWEST_ROWS = 10;
/** The more sites there are, the further the worst strays, so a fault at one must be this many times as large. */
const leewayAmong = (sites: number): number => (sites > 1 ? Math.max(1.25, 0.4 * Math.log(sites)) : 1);
/**
 * A fault must pass the worst stretch of training that is as long, by this many standard errors. One that still lasts is
 * more urgent, and chance had fewer tries at it.
 */
const OVER_TRAINING = { past: 2, lasting: 0.75 };

export const dayOf = ({ time }: ScoredRow): number => Math.floor((time as number) / DAY);
export const dateOf = ({ time }: ScoredRow): string => isoDate(time as number).slice(0, 10);

/** Returns the rows of each day in order. Where most rows have no date, each row is a day of its own. */
export function listDays(rows: ScoredRow[]): { days: ScoredRow[][]; isDated: boolean } {
  const dated = rows.filter(({ time }) => Number.isFinite(time));
  if (2 * dated.length <= rows.length) return { days: rows.map((row) => [row]), isDated: false };
  return { days: [...groupBy(dated, dayOf)].sort(([a], [b]) => a - b).map(([, own]) => own), isDated: true };
}

/** A day's rows stand for the time since the last, but for no longer than this many usual gaps. */
const LONGEST_GAP = 4;

/** Returns the time in days that the rows before each day stand for, and then all. A long gap adds nothing to a stretch. */
function measureDays(days: ScoredRow[][]): number[] {
  const gaps = days.map(([row], at) => (at > 0 && dayOf(row) - dayOf(days[at - 1][0])) || 1);
  const longest = LONGEST_GAP * gaps.toSorted((a, b) => a - b)[gaps.length >> 1];
  const reached = [0];
  for (const [at, gap] of gaps.entries()) reached.push(reached[at] + Math.min(gap, longest));
  return reached;
}

export interface Finding extends Fault {
  /** The strength of the evidence over the bar. Above 1, the fault is sure. */
  sureness: number;
  looksPoor?: boolean;
  /** The rows that have the fault. */
  rows: ScoredRow[];
}

export interface Company {
  /** How many series are examined at once. That raises the bar, so that together they alarm no more often than one. */
  among: number;
  /** Set where the record of training is that of many sites together, and says nothing of this one. */
  isPooled?: boolean;
  /** Returns the mean excess of the other sites on the day of these rows, if there are any. */
  others?(check: Check, rows: ScoredRow[]): number | undefined;
}

export function examine(all: ScoredRow[], check: Check, { among, isPooled, others }: Company): Finding | undefined {
  const { kind, excess, ofWeek, variance, wander, least, brief, most = Number.POSITIVE_INFINITY, measure } = check;
  const { days: everyDay, isDated } = listDays(all);
  const days = everyDay
    .map((rows) => rows.filter((row) => !Number.isNaN(excess(row))))
    .filter(({ length }) => length > 0);
  const counted = days.flat();
  if (counted.length < FEWEST_ROWS) return undefined;
  const own = days.map((rows) => average(rows, excess));
  const scans = isDated && variance !== undefined;
  // What the other sites share is the weather's doing, or the model's.
  const series = scans && others ? own.map((value, at) => value - (others(check, days[at]) ?? 0)) : own;
  const ofRow = variance ?? standardDeviation(counted.map(excess)) ** 2;
  const worst = isDated && ofWeek && !isPooled ? recallWorst(counted, ofWeek) : () => 0;
  const reached = measureDays(days);
  const prior: Prior = {
    // The rows of a day share about a third of their variance.
    variance: ofRow * (1 / 3 + (2 / 3) * mean(days.map(({ length }) => 1 / length))),
    correlation: isDated ? 0.2 : 0,
    wander: variance === undefined ? wander * Math.sqrt(ofRow) : wander,
    bar: Math.sqrt(check.bar ** 2 + (among > 1 ? 2.5 * Math.log(among) + 2 : 0)),
    least({ first, end }, error) {
      const span = reached[end] - reached[first];
      const age = end < days.length ? 'past' : 'lasting';
      if (brief && end - first < days.length && span < brief[age]) return brief.glaring;
      const usual = worst(span) && worst(span) + OVER_TRAINING[age] * error;
      return Math.max(leewayAmong(among) * least, Math.min(most, usual));
    },
  };
  const departure = findDeparture(series, prior, scans);
  // A sound site differs from a network that has changed.
  const isOwn = series === own || mean(own.slice(departure.first, departure.end)) >= least;
  const sureness = isOwn ? departure.sureness : 0;
  const { first, end } = sureness > 1 ? departure : { first: 0, end: days.length };
  const [since, until] = [first > 0 ? days[first][0] : undefined, end < days.length ? days[end - 1][0] : undefined];
  const isInside = (row: ScoredRow): boolean =>
    !((since && dayOf(row) < dayOf(since)) || (until && dayOf(row) > dayOf(until)));
  const value = measure(days.slice(first, end).flat());
  return {
    ...{ kind, value, since: since && dateOf(since), until: until && dateOf(until) },
    sureness,
    looksPoor: check.looksPoor(value, mean(own)) && mean(own) >= Math.min(most, worst(days.length)),
    rows: all.filter(isInside),
  };
}
