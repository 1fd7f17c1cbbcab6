// Puts a verdict into plain words.
import { counted, listed, rounded } from '@forestep/core';
import { formatPercent, formatRisk } from '@forestep/stepwise';
import { compareKeys, describeKey, type GroupKey } from '@forestep/table';
import type { Fault, Verdict } from './faults.js';
import type { ScoreResult } from './summary.js';

/** A formatter takes 60 ms to make, which every command would pay if one were made here. */
const DATE: Intl.DateTimeFormatOptions = { dateStyle: 'long', timeZone: 'UTC' };
const MOST_NAMED = 10;

const writeDate = (date: string): string => new Date(date).toLocaleDateString('en-GB', DATE);
const isOfGauge = ({ kind }: Fault): boolean => kind === 'stuck' || kind === 'wild';

/** Says what the forecasts are, or for a broken gauge what the observations are. */
export function describeFault({ kind, value }: Fault): string {
  // One wild observation can give the mean error another sign than that of all others.
  const by = (size: number): string => (size > 0 ? ` by ${rounded(size, 2)}` : '');
  const share = Number.isFinite(value) ? `${formatPercent(value - 1)} ` : '';
  return {
    high: `too high${by(value)}`,
    low: `too low${by(-value)}`,
    narrow: `too sure (their 80% intervals cover ${formatPercent(value)})`,
    wide: `too wide (their 80% intervals cover ${formatPercent(value)})`,
    climate: `${share}worse than the training climate`,
    raw: `${share}worse than the raw forecast`,
    loss: `${share}worse in loss than in training`,
    stuck: `stuck at ${rounded(value)}`,
    wild: `impossible, at about ${rounded(value, 3)}`,
  }[kind];
}

function describeWithDates(fault: Fault): string {
  const { since, until } = fault;
  const about = isOfGauge(fault) ? '' : 'about ';
  const start = since && ` ${until ? 'from' : 'since'} ${about}${writeDate(since)}`;
  const end = until && (since ? ` to ${writeDate(until)}` : ` until ${about}${writeDate(until)}`);
  return `${describeFault(fault)}${start ?? ''}${end ?? ''}`;
}

/** Lists each fault once: those of all rows, and then those of each site. A lone site's are those of all rows. */
export function listFaults({ faults, sites }: Verdict): { key?: GroupKey; fault: Fault }[] {
  const isLone = sites.length === 1 && JSON.stringify(sites[0].faults) === JSON.stringify(faults);
  const own = sites
    .toSorted((a, b) => compareKeys(a.key, b.key))
    .flatMap(({ key, faults }) => faults.map((fault) => ({ key, fault })));
  return isLone ? own : [...faults.map((fault) => ({ fault })), ...own];
}

function tellFaults({ verdict, adapt }: ScoreResult): string {
  const found = listFaults(verdict);
  const all = found.map(({ fault }) => fault);
  const ofModel = all.filter(({ cause }) => cause !== 'observations');
  const lasting = ofModel.filter(({ until }) => !until);
  const lead =
    ofModel.length === 0
      ? 'The observations are probably at fault'
      : `The model ${lasting.length > 0 ? 'has become worse than expected' : 'did worse than expected for a time'}`;
  const overall = [false, true].flatMap((ofGauge) => {
    const own = verdict.faults.filter((fault) => isOfGauge(fault) === ofGauge).map(describeWithDates);
    const subject = ofGauge ? (ofModel.length === 0 ? 'they' : 'the observations') : 'its forecasts';
    return own.length > 0
      ? `${subject} ${verdict.faults.every(({ until }) => until) ? 'were' : 'are'} ${listed(own)}`
      : [];
  });
  const named = verdict.sites.map(
    ({ key, faults }) => `${describeKey(key)} (${listed(faults.map(describeWithDates), 3)})`,
  );
  const where = found.length > verdict.faults.length ? listed(named, MOST_NAMED) : '';
  const finding =
    overall.length > 0 ? `: ${overall.join(', and ')}.${where && ` Also at fault: ${where}.`}` : ` for ${where}.`;
  const remedy = adapt
    ? 'refit with "forestep fit --like"'
    : 'follow the recent errors with "forestep predict --recent"';
  const advice = [
    all.some((fault) => fault.cause === 'observations' && !isOfGauge(fault)) &&
      'Where one site differs from all others, check its instrument first, and then its inputs.',
    ofModel.length === 0 && 'No fault of the model shows in the other rows.',
    ofModel.some(({ cause }) => cause === 'model') && 'What all sites share comes from the model or its inputs.',
    ofModel.some(({ cause }) => !cause) &&
      `${all.some(({ cause }) => cause) ? 'For the rest, these' : 'These'} data cannot tell a fault of the observations from one of the model, so check both.`,
    lasting.length > 0 && `If the inputs and the observations are right, ${remedy}.`,
  ];
  return [`${lead}${finding}`, ...advice.filter(Boolean)].join(' ');
}

function tellState(result: ScoreResult): string {
  const { verdict, drift, rows } = result;
  switch (verdict.state) {
    case 'too few':
      return `There are too few rows to judge the model: ${counted(rows, 'row')}, where it takes 20, on ten days or more.`;
    case 'unsure':
      return `The model does worse than expected, which could be chance or the season: its forecasts are ${listed(verdict.faults.map(describeFault))}.`;
    case 'holds':
      return `The model holds up: no fault shows in its bias, coverage or skill.${drift ? ` Its loss is ${formatRisk(drift.loss)}, and its risk in training was ${formatRisk(drift.expected)}.` : ''}`;
    case 'worse':
      return tellFaults(result);
  }
}

/** Says whether the model holds up, and if not, what is wrong and what to do. */
export function driftText(result: ScoreResult): string {
  const silent = result.verdict.silent
    .toSorted((a, b) => compareKeys(a.key, b.key))
    .map(
      ({ key, last }) => `${describeKey(key) || 'the site'} (${last ? `last on ${writeDate(last)}` : 'none at all'})`,
    );
  return `${tellState(result)}${silent.length > 0 ? ` Observations have stopped at ${listed(silent, MOST_NAMED)}.` : ''}`;
}
