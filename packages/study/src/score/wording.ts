// This module puts a model's scores into plain words and tables, for the terminal and the report alike.
import { counted, listed, rounded } from '@forestep/core';
import { formatPercent, formatRisk } from '@forestep/stepwise';
import { type CsvTable, describeKey } from '@forestep/table';
import type { TextTable } from '../wording.js';
import { MARGIN, type ScoreResult, type Verification } from './summary.js';

const REFERENCES = ['climate', 'raw', 'ensemble'] as const;

export function scoreAnswer(result: ScoreResult): string {
  const { rows, crps, target, minus, intervals } = result;
  const names = { climate: 'the training climate', raw: `the raw forecast ${minus}`, ensemble: 'the raw ensemble' };
  const comparisons = REFERENCES.flatMap((name) => {
    const skill = result[name]?.skill;
    return skill === undefined
      ? []
      : `${formatPercent(Math.abs(skill))} ${skill < 0 ? 'worse' : 'better'} than ${names[name]}`;
  });
  const compared = comparisons.length > 0 ? ` That is ${listed(comparisons)}.` : '';
  return `On ${counted(rows, 'row')}, the forecasts of ${target} have a CRPS of ${formatRisk(crps)}.${compared} Their 80% intervals cover ${formatPercent(intervals[1].coverage)}.`;
}

/** Says whether the model still does as its own risk led one to expect. */
export function driftText({ drift, groups }: ScoreResult): string {
  if (!drift) return '';
  const { loss, expected, isWorse } = drift;
  const figures = `its loss on these rows is ${formatRisk(loss)}, and its risk in training was ${formatRisk(expected)}`;
  const advice = 'Check the inputs, and unless these rows are from a hard season, refit with "forestep fit --like".';
  if (isWorse) return `The model has become worse than expected: ${figures}. ${advice}`;
  const failing = groups.filter((group) => group.drift?.isWorse).map(({ key }) => describeKey(key));
  if (failing.length > 0) return `The model has become worse than expected for ${listed(failing, 10)}. ${advice}`;
  return loss > MARGIN * expected
    ? `The model does somewhat worse than expected, which could be chance: ${figures}.`
    : `The model holds up: ${figures}.`;
}

/**
 * Returns a table for the whole, then for the groups and the months where there are any, and all of them as one CSV.
 */
export function scoreTables(result: ScoreResult): { texts: TextTable[]; csv: CsvTable } {
  const parts: [heading: string, [label: string, scores: Verification][]][] = [
    ['All', [['all rows', result]]],
    ['Group', result.groups.map((group) => [describeKey(group.key), group])],
    ['Month', result.months.map((month) => [month.month, month])],
  ];
  const references = REFERENCES.filter((name) => result[name]);
  const header = [
    'Rows',
    'CRPS',
    ...references.map((name) => `Skill over ${name}`),
    'Bias',
    '50% covers',
    '80% covers',
    '90% covers',
    'Note',
  ];
  const tabulateScores = (scores: Verification): string[] => [
    String(scores.rows),
    formatRisk(scores.crps),
    ...references.map((name) => (scores[name]?.skill === undefined ? '' : formatPercent(scores[name].skill))),
    `${scores.bias > 0 ? '+' : ''}${rounded(scores.bias, 3)}`,
    ...scores.intervals.map(({ coverage }) => formatPercent(coverage)),
    scores.drift?.isWorse ? 'worse than expected' : '',
  ];
  const texts = parts
    .filter(([, rows]) => rows.length > 0)
    .map(([heading, rows]) => ({
      header: [heading, ...header],
      rows: rows.map(([label, scores]) => [label, ...tabulateScores(scores)]),
    }));
  const csv = {
    header: [
      ...['part', 'name', 'rows', 'crps', ...references.map((name) => `skill_${name}`), 'bias'],
      ...[50, 80, 90].flatMap((level) => [`coverage${level}`, `width${level}`]),
      ...['loss', 'expected', 'worse'],
    ],
    rows: parts.flatMap(([heading, rows]) =>
      rows.map(([label, { drift, ...scores }]) => [
        ...[
          heading.toLowerCase(),
          label,
          scores.rows,
          scores.crps,
          ...references.map((name) => scores[name]?.skill),
          scores.bias,
        ],
        ...scores.intervals.flatMap(({ coverage, width }) => [coverage, width]),
        ...[drift?.loss, drift?.expected, drift?.isWorse],
      ]),
    ),
  };
  return { texts, csv };
}
