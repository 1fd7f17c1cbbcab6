// Sums up a saved model's scores on new observations: overall, by group and by month.
import { groupBy, sum } from '@forestep/core';
import type { Interval } from '@forestep/scores';
import type { Labels } from '@forestep/stepwise';
import { compareKeys, type GroupKey } from '@forestep/table';
import { type Comparison, compareWithRivals, type Rival } from './comparisons.js';
import { type EventScores, scoreEvents } from './events.js';
import type { Suspect, Verdict } from './faults.js';
import { average, type ScoredRow, shareInside } from './rows.js';
import { hasHigherLoss, judge } from './verdict.js';

/** Each central interval, with the places of its ends in `SCORED_LEVELS`. */
const INTERVALS = [
  { level: 0.5, low: 2, high: 3 },
  { level: 0.8, low: 1, high: 4 },
  { level: 0.9, low: 0, high: 5 },
];

/** A simpler forecast, beside which the model is judged. */
export interface Reference {
  /** Its mean CRPS on the same rows. */
  crps: number;
  /** The share by which the model's CRPS is lower. */
  skill?: number;
}

/** A model's scores on some rows. */
export interface Verification {
  /** The mean CRPS, in the target's units. Lower is better. */
  crps: number;
  /** For a target of two labels, the log loss of the event's chance. The CRPS is then its Brier score. */
  logLoss?: number;
  /** For such a target, the area under the ROC curve. */
  auc?: number;
  /** How many rows were scored. */
  rows: number;
  /** The distribution of the target in training. */
  climate?: Reference;
  /** The `minus` forecast. The CRPS of a single number is its absolute error. */
  raw?: Reference;
  /** The raw ensemble that the `minus` forecast comes from. */
  ensemble?: Reference;
  /** How far the forecast's mean lies above the observation, on average. */
  bias: number;
  /** The central 50%, 80% and 90% intervals. */
  intervals: Interval[];
  /** How many observations fell in each tenth of their forecast. Equal counts are calibrated. */
  pit: number[];
  /** Whether the model still does as well as in training. */
  drift?: {
    /** The model's own loss on these rows. */
    loss: number;
    /** The risk that it had in training. */
    expected: number;
    /** True if the `verdict` finds a fault here. For a month, true if the loss is surely more than 10% higher. */
    isWorse: boolean;
  };
  /** The scores of each threshold in `above` and `below`, or of the target's event. */
  events?: EventScores[];
  /** The model beside each system of `against`, and with `adapt` beside itself without adapting. */
  against?: Comparison[];
}

/** What `score` returns: the scores over all rows, and then by group and by month. */
export interface ScoreResult extends Verification {
  /** Whether the model holds up, and if not, what is wrong, where, and since when. */
  verdict: Verdict;
  /** The observations that a broken gauge may have made. They are scored, and no correction learns from them. */
  suspects: Suspect[];
  /** The mean CRPS of the other rows, if there are suspects. */
  crpsWithoutSuspects?: number;
  /** The scores of each group of `by`, or else of each of the model's groups and sites. */
  groups: (Verification & {
    /** The group's cell in each of those columns. */
    key: GroupKey;
  })[];
  /** The scores of each month. There are none without a column of dates. */
  months: (Verification & {
    /** The month, written as 2024-07. */
    month: string;
  })[];
  /** The column that was predicted. */
  target: string;
  /** Its labels, if it holds two in place of numbers. */
  labels?: Labels;
  /** The forecast whose error the model learned. */
  minus?: string;
  /** The delay with which the forecasts followed their recent errors. */
  adapt?: string;
  /** What the model was not trained for, and rows that could not be scored. */
  warnings: string[];
  /** The release of forestep that made the scores. */
  version: string;
}

/** Compares the model with a reference, on the rows that have that reference. */
function compare(all: ScoredRow[], name: 'climate' | 'raw' | 'ensemble'): Reference | undefined {
  const rows = all.filter((row) => row[name] !== undefined);
  if (rows.length === 0) return undefined;
  const crps = average(rows, (row) => row[name] as number);
  return { crps, skill: crps > 0 ? 1 - average(rows, (row) => row.crps) / crps : undefined };
}

function measureDrift(rows: ScoredRow[], isWorse: boolean): Verification['drift'] {
  if (rows.some(({ loss, expected }) => loss === undefined || expected === undefined)) return undefined;
  const [loss, expected] = (['loss', 'expected'] as const).map((name) => average(rows, (row) => row[name] as number));
  return { loss, expected, isWorse };
}

type Part = { key: GroupKey; rows: ScoredRow[] };

export interface Scored {
  rows: ScoredRow[];
  /** The model's groups and sites, which are judged, and whether sites share a model. */
  sites: Part[];
  arePooled: boolean;
  silent: Verdict['silent'];
  /** The groups to report in their place. */
  groups?: Part[];
  /** The names of the rows' events, and the other systems. */
  events: string[];
  rivals: Rival[];
  /** Set where the one event is the target itself. */
  hasLabels?: boolean;
}

function verify(rows: ScoredRow[], { events, rivals, hasLabels, rows: all }: Scored, isWorse: boolean): Verification {
  const pit = Array.from({ length: 10 }, () => 0);
  const scale = rows.length / sum(rows.map(({ weight }) => weight));
  for (const row of rows) pit[Math.min(9, Math.floor(10 * row.pit))] += scale * row.weight;
  const ofEvents = events.length > 0 ? scoreEvents(rows, events) : undefined;
  const { logLoss, auc } = (hasLabels && ofEvents?.[0]) || {};
  return {
    crps: average(rows, ({ crps }) => crps),
    ...{ logLoss, auc },
    rows: rows.length,
    climate: compare(rows, 'climate'),
    raw: compare(rows, 'raw'),
    ensemble: compare(rows, 'ensemble'),
    bias: average(rows, ({ mean, observed }) => mean - observed),
    intervals: INTERVALS.map(({ level, low, high }) => ({
      level,
      coverage: average(rows, (row) => shareInside(row, low, high)),
      width: average(rows, ({ quantiles }) => quantiles[high] - quantiles[low]),
    })),
    pit,
    drift: measureDrift(rows, isWorse),
    events: ofEvents,
    against: rivals.length > 0 ? compareWithRivals(rows, rivals, rows === all) : undefined,
  };
}

type Summary = Verification & Pick<ScoreResult, 'verdict' | 'groups' | 'months' | 'crpsWithoutSuspects'>;

export function summarizeScores(scored: Scored): Summary {
  const { rows, sites, arePooled, silent, groups = sites } = scored;
  const verdict = { ...judge(rows, sites, arePooled), silent };
  const sound = rows.filter(({ spell }) => !spell);
  const failing = new Set(verdict.sites.map(({ key }) => JSON.stringify(key)));
  const dated = rows.filter(({ time }) => Number.isFinite(time));
  const months = [...groupBy(dated, ({ time }) => new Date(time as number).toISOString().slice(0, 7))];
  return {
    ...verify(rows, scored, verdict.state === 'worse'),
    verdict,
    crpsWithoutSuspects:
      sound.length > 0 && sound.length < rows.length ? average(sound, ({ crps }) => crps) : undefined,
    groups: groups
      .map(({ key, rows }) => ({ key, ...verify(rows, scored, failing.has(JSON.stringify(key))) }))
      .sort((a, b) => compareKeys(a.key, b.key)),
    months: months
      .sort(([a], [b]) => (a < b ? -1 : 1))
      .map(([month, own]) => ({ month, ...verify(own, scored, hasHigherLoss(own, months.length)) })),
  };
}
