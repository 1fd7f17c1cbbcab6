// Whether a model still holds up, judged by its bias, its coverage, its skill and its loss. Each check asks for a
// departure that chance, a run of bad days and the seasons do not explain.
import { groupBy, mean, normalDensity, normalQuantile, standardDeviation } from '@forestep/core';
import { type GroupKey, isoDate } from '@forestep/table';
import { findDeparture, type Prior } from './evidence.js';
import { average, type ScoredRow, shareInside } from './rows.js';

/** One thing that is wrong with the forecasts. */
export interface Fault {
  /** They are too `high`, `low`, `narrow` or `wide`; worse than the `climate` or the `raw` forecast; or their `loss` is. */
  kind: 'high' | 'low' | 'narrow' | 'wide' | 'climate' | 'raw' | 'loss';
  /** The bias; the coverage of the 80% interval; or the CRPS or the loss as a multiple of what it is compared with. */
  value: number;
  /** The day on which it most likely began, as 2024-06-03. It is absent if it was there from the first row. */
  since?: string;
}

/** Whether the model holds up. */
export interface Verdict {
  /** `unsure` means that the scores look poor, but could be chance. */
  state: 'holds' | 'unsure' | 'worse' | 'too few';
  /** What is wrong over all rows, or if the state is `unsure`, what may be. */
  faults: Fault[];
  /** The sites or groups at fault, the surest first. */
  sites: {
    /** Its cell in the column `site`, and in each column of `by`. */
    key: GroupKey;
    /** What is wrong there. */
    faults: Fault[];
  }[];
}

/** A model's own risk is optimistic, so a score counts as worse only beyond this multiple of what it is compared with. */
const MARGIN = 1.1;
/** Fewer rows never show a fault. */
const FEWEST_ROWS = 10;
/** Fewer rows or days cannot show that there is none. */
const ENOUGH = { rows: 20, days: 10 };
/** The more sites there are, the further the worst strays, so a fault at one must be this many times as large. */
const leewayAmong = (sites: number): number => (sites > 1 ? Math.max(1.25, 0.4 * Math.log(sites)) : 1);
const DAY = 86_400_000;
const LARGEST_SCORE = 3;

interface Check {
  kind: Fault['kind'];
  /** How badly a row did. A sound model's mean is 0 or less. It is NaN where the check does not apply. */
  excess(row: ScoredRow): number;
  /** That number's variance for a sound model, if it is known, and how far its mean wanders: otherwise in standard deviations. */
  variance?: number;
  wander: number;
  /** The smallest mean that is a fault. */
  least: number;
  /** The standard errors that make a fault. Lower finds a change sooner, and alarms more often without one. */
  bar: number;
  measure(rows: ScoredRow[]): number;
  /** Whether that measure, or the mean excess, is bad enough to mention without proof. */
  looksPoor(value: number, excess: number): boolean;
}

const scoreAt = (level: number): number => normalQuantile(Math.max(1e-9, Math.min(1 - 1e-9, level)));

/** Returns the observation's normal score in its forecast. At a tie, that is the mean over the levels that tie. */
function normalScore({ less, atMost }: ScoredRow): number {
  const [low, high] = [scoreAt(less), scoreAt(atMost)];
  const score = atMost - less > 1e-4 ? (normalDensity(low) - normalDensity(high)) / (atMost - less) : (low + high) / 2;
  return Math.max(-LARGEST_SCORE, Math.min(LARGEST_SCORE, score));
}

/** A day that was forecast as almost surely dry would dilute what the others show. The forecast alone decides this. */
const isTelling = ({ quantiles }: ScoredRow): boolean => quantiles[2] < quantiles[3];
const covered = (row: ScoredRow): number => shareInside(row, 1, 4);

function checkBias(kind: 'high' | 'low', sign: number): Check {
  return {
    kind,
    excess: (row) => (isTelling(row) ? sign * normalScore(row) : Number.NaN),
    variance: 1,
    wander: 0.12,
    // A bias of this many standard deviations costs about a fifth in CRPS. Sound models have smaller ones for months.
    least: 0.65,
    bar: 2.7,
    measure: (rows) => average(rows, ({ mean, observed }) => mean - observed),
    looksPoor: (_, score) => score > 0.5,
  };
}

function checkCoverage(kind: 'narrow' | 'wide', sign: number): Check {
  return {
    kind,
    excess: (row) => sign * (0.8 - covered(row)),
    variance: 0.16,
    wander: 0.04,
    least: 0.13,
    // A few misses in a row are likelier than a normal distribution has it.
    bar: sign > 0 ? 3.7 : 3,
    measure: (rows) => average(rows, covered),
    looksPoor: (coverage) => (sign > 0 ? coverage < 0.62 : coverage > 0.97),
  };
}

function checkScore(kind: Fault['kind'], own: 'crps' | 'loss', other: 'climate' | 'raw' | 'expected'): Check {
  return {
    kind,
    excess: (row) => (row[own] ?? Number.NaN) - MARGIN * (row[other] ?? Number.NaN),
    wander: 0.05,
    least: 0,
    bar: 3,
    measure: (rows) => average(rows, (row) => row[own] as number) / average(rows, (row) => row[other] as number),
    looksPoor: (ratio) => ratio > MARGIN,
  };
}

const LOSS = checkScore('loss', 'loss', 'expected');
const CHECKS = [
  checkBias('high', -1),
  checkBias('low', 1),
  checkCoverage('narrow', 1),
  checkCoverage('wide', -1),
  checkScore('climate', 'crps', 'climate'),
  checkScore('raw', 'crps', 'raw'),
  LOSS,
];

/** Returns the rows of each day in order. Where most rows have no date, each row is a day of its own. */
function listDays(rows: ScoredRow[]): { days: ScoredRow[][]; isDated: boolean } {
  const dated = rows.filter(({ time }) => Number.isFinite(time));
  if (2 * dated.length <= rows.length) return { days: rows.map((row) => [row]), isDated: false };
  const days = [...groupBy(dated, ({ time }) => Math.floor((time as number) / DAY))].sort(([a], [b]) => a - b);
  return { days: days.map(([, own]) => own), isDated: true };
}

interface Finding extends Fault {
  /** The strength of the evidence over the bar. Above 1, the fault is sure. */
  sureness: number;
  looksPoor: boolean;
}

/** `among` series are examined at once, which raises the bar so that together they alarm no more often than one. */
function examine(all: ScoredRow[], checks: Check[], among: number): Finding[] {
  const listed = listDays(all);
  const { isDated } = listed;
  return checks.flatMap(({ kind, excess, variance, wander, least, bar, measure, looksPoor }) => {
    const days = listed.days
      .map((rows) =>
        rows
          .map((row) => ({ row, weight: row.weight, value: excess(row) }))
          .filter(({ value }) => !Number.isNaN(value)),
      )
      .filter((rows) => rows.length > 0);
    const values = days.flat().map(({ value }) => value);
    if (values.length < FEWEST_ROWS) return [];
    const ofRow = variance ?? standardDeviation(values) ** 2;
    const prior: Prior = {
      // The rows of a day share about a third of their variance.
      variance: ofRow * (1 / 3 + (2 / 3) * mean(days.map(({ length }) => 1 / length))),
      correlation: isDated ? 0.2 : 0,
      least: leewayAmong(among) * least,
      wander: variance === undefined ? wander * Math.sqrt(ofRow) : wander,
    };
    const series = days.map((rows) => average(rows, ({ value }) => value));
    // A score in the target's units rises and falls with the seasons, so only its whole mean is judged.
    const { first, strength } = findDeparture(series, prior, isDated && variance !== undefined);
    const rowsFrom = (day: number): ScoredRow[] => days.slice(day).flatMap((rows) => rows.map(({ row }) => row));
    const sureness = strength / Math.sqrt(bar ** 2 + (among > 1 ? 2.5 * Math.log(among) + 2 : 0));
    const start = sureness > 1 ? first : 0;
    const value = measure(rowsFrom(start));
    const since = start > 0 ? isoDate(days[start][0].row.time as number).slice(0, 10) : undefined;
    return { kind, value, since, sureness, looksPoor: looksPoor(value, mean(series)) };
  });
}

const isSure = ({ sureness }: Finding): boolean => sureness > 1;
const toFault = ({ kind, value, since }: Finding): Fault => ({ kind, value, since });

/** Says whether the loss of some rows, such as one month of `among`, is surely above the model's risk. */
export function hasHigherLoss(rows: ScoredRow[], among: number): boolean {
  return examine(rows, [LOSS], among).some(isSure);
}

/** Where sites share a model, its risk and its climate are not theirs, so `arePooled` judges them without those. */
export function judge(rows: ScoredRow[], sites: { key: GroupKey; rows: ScoredRow[] }[], arePooled: boolean): Verdict {
  const found = examine(rows, CHECKS, 1);
  const checks = CHECKS.filter(({ kind }) => !arePooled || !['loss', 'climate'].includes(kind));
  const surest = (findings: Finding[]): number => Math.max(...findings.map(({ sureness }) => sureness));
  const failing = sites
    .map(({ key, rows }) => ({
      key,
      faults: (sites.length > 1 ? examine(rows, checks, sites.length) : found).filter(isSure),
    }))
    .filter(({ faults }) => faults.length > 0)
    .sort((a, b) => surest(b.faults) - surest(a.faults))
    .map(({ key, faults }) => ({ key, faults: faults.map(toFault) }));
  if (found.some(isSure) || failing.length > 0)
    return { state: 'worse', faults: found.filter(isSure).map(toFault), sites: failing };
  if (rows.length < ENOUGH.rows || listDays(rows).days.length < ENOUGH.days)
    return { state: 'too few', faults: [], sites: [] };
  const faults = found.filter(({ looksPoor }) => looksPoor).map(toFault);
  return { state: faults.length > 0 ? 'unsure' : 'holds', faults, sites: [] };
}
