// Puts studies into plain words and tables, for the terminal and the report alike.
import { counted, rounded, type TextTable } from '@forestep/core';
import { formatChange, formatPercent, formatRisk } from '@forestep/stepwise';
import { describeKey } from '@forestep/table';
import { METHODS, TRAITS } from './methods.js';
import type { Chosen, Difference, StudyGroup, StudyResult } from './result.js';

const signed = (value: number): string => `${value > 0 ? '+' : ''}${rounded(value, 2)}`;
const interval = ({ mean, low, high }: Difference): string => `${signed(mean)} (${signed(low)} to ${signed(high)})`;

/** Says whether following recent errors made the selected model better. */
function describeAdapting({ summary: { selected }, differences }: StudyResult): string {
  const found = differences.find(({ method, against }) => method === 'selected' && against === 'adapted');
  if (!found) return '';
  const change = `${formatPercent(Math.abs(found.mean / selected.crps))} ${found.mean > 0 ? 'lower' : 'higher'}`;
  if (found.low > 0) return ` Adapting pays: it makes the CRPS ${change}.`;
  if (found.high < 0) return ` Adapting does not pay: it makes the CRPS ${change}.`;
  return ` Adapting does not clearly pay: it makes the CRPS ${change}, which could be chance.`;
}

export function studyAnswer(study: StudyResult): string {
  return `${describeRanking(study)}${describeAdapting(study)}`;
}

function describeRanking({ summary, rows, candidates }: StudyResult): string {
  const ranked = Object.entries(summary).sort((a, b) => a[1].crps - b[1].crps);
  if (ranked.length === 0) return 'No held-out row could be scored by every method.';
  const first = `On ${counted(rows, 'held-out row')}, ${ranked[0][0]} has the lowest CRPS, ${formatRisk(ranked[0][1].crps)}.`;
  const { selected } = summary;
  const rival = METHODS.find((method) => TRAITS[method].asRival && summary[method]);
  if (!selected) return first;
  const uses = `The selected model uses ${selected.variables.toFixed(1)} of ${counted(candidates.length, 'candidate')} on average`;
  if (!rival) return `${first} ${uses}.`;
  const excess = selected.crps / summary[rival].crps - 1;
  return `${first} ${uses}, and its CRPS is ${formatPercent(Math.abs(excess))} ${excess > 0 ? 'above' : 'below'} that of ${TRAITS[rival].asRival}.`;
}

export function summaryTable({ summary, differences, settings }: StudyResult): TextTable {
  const [first] = Object.keys(summary);
  const rows = Object.entries(summary).map(([method, { crps, loss, skill, variables, intervals }]) => {
    const found = differences.find((difference) => difference.method === first && difference.against === method);
    const { coverage, width } = intervals[1];
    return [
      method,
      formatRisk(crps),
      ...(loss === undefined ? [] : [formatRisk(loss)]),
      skill === undefined ? '' : formatPercent(skill),
      variables.toFixed(1),
      formatPercent(coverage),
      formatRisk(width),
      found ? interval(found) : '',
    ];
  });
  const loss = summary[first]?.loss === undefined ? [] : [String(settings.loss).replace(/^custom.*/s, 'Your loss')];
  return {
    header: ['Method', 'CRPS', ...loss, 'Skill', 'Variables', '80% covers', 'Width', `${first} minus this (95%)`],
    rows,
  };
}

const wholePercent = (share: number): string => `${Math.round(100 * share)}%`;

export function describeChosen({
  variable,
  share,
  withStandIns = share,
}: Omit<Chosen, 'withStandIns'> & Partial<Chosen>): string {
  return `${variable} ${wholePercent(share)}${withStandIns > share ? ` (${wholePercent(withStandIns)} with stand-ins)` : ''}`;
}

export function sizesTable({
  sizes = [],
  summary,
}: Pick<StudyResult, 'summary'> & Pick<StudyGroup, 'sizes'>): TextTable {
  const show = (gap: number): string => formatChange(gap / summary.full.crps);
  return {
    header: ['Variables', 'CRPS', 'Against all candidates', '95% interval'],
    rows: sizes.map(({ size, crps, difference, low, high }) => [
      ...[String(size), formatRisk(crps), show(difference), `${show(low)} to ${show(high)}`],
    ]),
  };
}

export function groupTable({ summary, groups }: StudyResult): TextTable {
  const methods = Object.keys(summary);
  const rows = groups.map((group) => [
    describeKey(group.key) || 'all rows',
    String(group.rows),
    ...methods.map((method) => (group.summary[method] ? formatRisk(group.summary[method].crps) : '')),
    group.summary.selected?.variables.toFixed(1) ?? '',
  ]);
  return { header: ['Group', 'Rows', ...methods, 'Variables'], rows };
}

export function foldProblems({ groups }: StudyResult): string[] {
  return groups.flatMap(({ key, folds }) =>
    folds.flatMap(({ fold, error }) => (error ? `${describeKey(fold ? { ...key, fold } : key)}: ${error}` : [])),
  );
}
