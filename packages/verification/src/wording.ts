// Puts a model's scores into plain words and tables, for the terminal and the report alike.
import { counted, listed, rounded, type TextTable } from '@forestep/core';
import { formatPercent, formatRisk } from '@forestep/stepwise';
import { type CsvCell, type CsvTable, describeKey } from '@forestep/table';
import type { Comparison } from './comparisons.js';
import type { Suspect } from './faults.js';
import type { ScoreResult, Verification } from './summary.js';

const REFERENCES = ['climate', 'raw', 'ensemble'] as const;

export function scoreAnswer(result: ScoreResult): string {
  const { rows, crps, target, minus, intervals, adapt, labels, logLoss, auc } = result;
  const names = { climate: 'the training climate', raw: `the raw forecast ${minus}`, ensemble: 'the raw ensemble' };
  const comparisons = REFERENCES.flatMap((name) => {
    const skill = result[name]?.skill;
    return skill === undefined
      ? []
      : `${formatPercent(Math.abs(skill))} ${skill < 0 ? 'worse' : 'better'} than ${names[name]}`;
  });
  const compared = comparisons.length > 0 ? ` That is ${listed(comparisons)}.` : '';
  const adapted = adapt ? `, adapted with the delay ${adapt},` : '';
  const without =
    result.crpsWithoutSuspects === undefined
      ? ''
      : ` Without the suspect observations the CRPS is ${formatRisk(result.crpsWithoutSuspects)}.`;
  if (labels)
    return `On ${counted(rows, 'row')}, the chances that ${target} is ${labels.event}${adapted} have a Brier score of ${formatBrier(crps)}.${compared} Their log loss is ${formatRisk(logLoss as number)}${auc === undefined ? '' : `, and their AUC is ${formatRisk(auc)}`}.`;
  return `On ${counted(rows, 'row')}, the forecasts of ${target}${adapted} have a CRPS of ${formatRisk(crps)}.${compared} Their 80% intervals cover ${formatPercent(intervals[1].coverage)}.${without}`;
}

const signed = (value: number, digits = 3): string => `${value > 0 ? '+' : ''}${rounded(value, digits)}`;

const describeInterval = ({ difference, low, high }: Comparison): string =>
  `${signed(difference, 2)}${low === undefined || high === undefined ? '' : ` (${signed(low, 2)} to ${signed(high, 2)})`}`;

/** Says, for each other system, which is better. */
export function comparisonText({ against = [] }: ScoreResult): string {
  const sentences = against.map(({ name, kind, own, other, low, high, medianError }) => {
    const measure = kind === 'quantiles' ? 'quantile score' : 'CRPS';
    const figures = `${measure} ${formatRisk(own)} against ${formatRisk(other)}`;
    const median = medianError === undefined ? '' : ` The absolute error of its median is ${formatRisk(medianError)}.`;
    const subject = kind === 'frozen' ? 'adapting pays' : `the model or ${name} is better`;
    if (low === undefined || high === undefined)
      return `There are too few times to say whether ${subject}: ${figures}.${median}`;
    if (low <= 0 && high >= 0) return `These rows do not show whether ${subject}: ${figures}.${median}`;
    if (kind === 'frozen') return `Adapting ${high < 0 ? 'pays' : 'does not pay'}: ${figures}.`;
    return `The model is ${high < 0 ? 'better' : 'worse'} than ${name}: ${figures}.${median}`;
  });
  return sentences.join(' ');
}

function tabulateComparisons(against: Comparison[]): TextTable {
  return {
    header: ['Against', 'Taken as', 'Rows', 'Model', 'Other', 'Model minus other (95%)'],
    rows: against.map((own) => [
      own.name,
      {
        quantiles: `quantiles at ${listed(own.levels?.map(String) ?? [], 5)}`,
        members: 'members',
        single: 'a single forecast',
        frozen: 'the model without adapting',
      }[own.kind],
      String(own.rows),
      formatRisk(own.own),
      formatRisk(own.other),
      describeInterval(own),
    ]),
  };
}

const percentOrBlank = (share: number | undefined): string => (share === undefined ? '' : formatPercent(share));

/** What is left of a perfect score is the rounding of a sum. */
const formatBrier = (score: number): string => formatRisk(score < 1e-9 ? 0 : score);

const scoreOrBlank = (score: number | undefined): string => (score === undefined ? '' : formatBrier(score));

function tabulateEvents(events: NonNullable<Verification['events']>): TextTable {
  return {
    header: ['Event', 'Rows', 'Happened', 'Brier score', 'Skill over climate', 'Log loss', 'AUC'],
    rows: events.map(({ name, rows, frequency, brier, skill, logLoss, auc }) => [
      name,
      String(rows),
      formatPercent(frequency),
      formatBrier(brier),
      percentOrBlank(skill),
      formatBrier(logLoss),
      scoreOrBlank(auc),
    ]),
  };
}

export function tabulateSuspects(suspects: Suspect[]): CsvTable {
  return {
    header: [...Object.keys(suspects[0]?.key ?? {}), 'time', 'observed', 'reason'],
    rows: suspects.map(({ key, time, observed, reason }) => [...Object.values(key), time, observed, reason]),
  };
}

/** Returns the tables that only some options or data give, by the names of their files. */
function listFurtherTables({ events, against, suspects }: ScoreResult): Record<string, CsvTable> {
  const fields = ['name', 'kind', 'rows', 'own', 'other', 'difference', 'low', 'high'] as const;
  return {
    ...(suspects.length > 0 && { suspects: tabulateSuspects(suspects) }),
    ...(events && {
      reliability: {
        header: ['event', 'forecast', 'observed', 'count'],
        rows: events.flatMap(({ name, reliability }) =>
          reliability.map((bin) => [name, bin.forecast, bin.observed, bin.count]),
        ),
      },
    }),
    ...(against && { comparisons: { header: fields, rows: against.map((own) => fields.map((field) => own[field])) } }),
  };
}

/**
 * Returns tables to read: one for the whole, then for the other systems, events, groups and months where there are any.
 * `csv` has the scores of the whole, the groups and the months, and `more` has the rest.
 */
export function scoreTables(result: ScoreResult): {
  texts: TextTable[];
  csv: CsvTable;
  more: Record<string, CsvTable>;
} {
  const parts: [heading: string, [label: string, scores: Verification][]][] = [
    ['All', [['all rows', result]]],
    ['Group', result.groups.map((group) => [describeKey(group.key), group])],
    ['Month', result.months.map((month) => [month.month, month])],
  ];
  const { labels, against = [] } = result;
  // The scores of a target's own event stand in the place of its intervals.
  const events = labels ? [] : (result.events ?? []);
  const references = REFERENCES.filter((name) => result[name]);
  const rivals = [...references, ...against.map(({ name }) => name)];
  const listSkills = (scores: Verification): (number | undefined)[] => [
    ...references.map((name) => scores[name]?.skill),
    ...against.map(({ name }) => scores.against?.find((own) => own.name === name)?.skill),
  ];
  const listEvents = (scores: Verification): { brier?: number; skill?: number }[] =>
    events.map(({ name }) => scores.events?.find((own) => own.name === name) ?? {});
  const header = [
    ...[
      'Rows',
      labels ? 'Brier score' : 'CRPS',
      ...rivals.map((name) => `Skill over ${name}`),
      ...events.map(({ name }) => `Brier ${name}`),
    ],
    ...['Bias', ...(labels ? ['Log loss', 'AUC'] : ['50% covers', '80% covers', '90% covers']), 'Note'],
  ];
  const tabulateScores = (scores: Verification): string[] => [
    String(scores.rows),
    (labels ? formatBrier : formatRisk)(scores.crps),
    ...listSkills(scores).map(percentOrBlank),
    ...listEvents(scores).map(({ brier }) => scoreOrBlank(brier)),
    signed(scores.bias),
    ...(labels
      ? [scores.logLoss, scores.auc].map(scoreOrBlank)
      : scores.intervals.map(({ coverage }) => formatPercent(coverage))),
    scores.drift?.isWorse ? 'worse than expected' : '',
  ];
  const [whole, ...split] = parts.map(([heading, rows]) => ({
    header: [heading, ...header],
    rows: rows.map(([label, scores]) => [label, ...tabulateScores(scores)]),
  }));
  const texts = [whole, tabulateComparisons(against), tabulateEvents(events), ...split].filter(
    ({ rows }) => rows.length > 0,
  );
  const csv = {
    header: [
      ...['part', 'name', 'rows', 'crps', ...rivals.map((name) => `skill_${name}`), 'bias'],
      ...(labels ? ['log_loss', 'auc'] : [50, 80, 90].flatMap((level) => [`coverage${level}`, `width${level}`])),
      ...['loss', 'expected', 'worse'],
      ...events.flatMap(({ name }) => [`brier_${name}`, `brier_skill_${name}`]),
    ],
    rows: parts.flatMap(([heading, rows]) =>
      rows.map(([label, scores]): CsvCell[] => [
        ...[heading.toLowerCase(), label, scores.rows, scores.crps, ...listSkills(scores), scores.bias],
        ...(labels
          ? [scores.logLoss, scores.auc]
          : scores.intervals.flatMap(({ coverage, width }) => [coverage, width])),
        ...[scores.drift?.loss, scores.drift?.expected, scores.drift?.isWorse],
        ...listEvents(scores).flatMap(({ brier, skill }) => [brier, skill]),
      ]),
    ),
  };
  return { texts, csv, more: listFurtherTables(result) };
}
