// The tables and sentences that compare a study's methods on some rows.
import { listed, rounded } from '@forestep/core';
import { formatPercent, formatRisk } from '@forestep/stepwise';
import { type Content, html, note, type Table, table } from '../html.js';
import { type Compared, judge, type Verdict } from '../verdicts.js';

export const CRPS_MEANS =
  "CRPS scores the whole forecast distribution against what was observed, in the target's units; lower is better. Every row is forecast by models that did not see its fold.";

export const LEAD_MEANS =
  'A lead is significant if its 95% interval, from a bootstrap of blocks of rows, lies above zero. Coverage is the share of observations inside the central 80% interval.';

const signed = (value: number): string => `${value > 0 ? '+' : ''}${rounded(value, 2)}`;

function writeLead({ mean, low, high }: Verdict['leads'][number]): string {
  return `${signed(mean)} (${signed(low)} to ${signed(high)})`;
}

const listLevel = ({ leads }: Verdict): string[] =>
  leads.flatMap(({ method, isSignificant }) => (isSignificant ? [] : method));

export function describeVerdict(verdict: Verdict | undefined): string {
  if (!verdict || verdict.leads.length === 0) return '';
  const level = listLevel(verdict);
  return level.length === 0
    ? `The lead of ${verdict.best} over every other method is significant.`
    : `The lead of ${verdict.best} over ${listed(level)} could be chance.`;
}

/** Draws a row for each method. */
export function methodsTable(compared: Compared, loss: unknown): Content {
  const verdict = judge(compared);
  if (!verdict) return false;
  const header = [
    'Method',
    'CRPS',
    '80% covers',
    'Worse than the best',
    'By how much (95%)',
    'Skill',
    '80% width',
    'Variables',
  ];
  const rows = Object.entries(compared.summary).map(([method, scores]) => {
    const lead = verdict.leads.find((own) => own.method === method);
    return [
      method === verdict.best ? html`<strong>${method}</strong>` : method,
      formatRisk(scores.crps),
      formatPercent(scores.intervals[1].coverage),
      lead ? (lead.isSignificant ? 'significantly' : 'maybe by chance') : 'the best',
      lead ? writeLead(lead) : '',
      scores.skill === undefined ? '' : formatPercent(scores.skill),
      formatRisk(scores.intervals[1].width),
      scores.variables.toFixed(1),
      ...(scores.loss === undefined ? [] : [formatRisk(scores.loss)]),
    ];
  });
  const hasLoss = rows.some(({ length }) => length > header.length);
  return [
    table('Scores by method', {
      header: hasLoss ? [...header, String(loss).replace(/^custom.*/s, 'Your loss')] : header,
      rows,
    }),
    note(`Skill is the gain over none. ${LEAD_MEANS}`),
  ];
}

/** Returns a row for each of several sets of rows, such as groups, with its best method in bold. */
export function verdictsTable(heading: string, methods: string[], sets: [name: Content, compared: Compared][]): Table {
  const rows = sets.map(([name, compared]) => {
    const verdict = judge(compared);
    if (!verdict) return [name, 'no result', '', '', '', ...methods.map(() => ''), ''];
    const { best, leads } = verdict;
    const level = listLevel(verdict);
    const scores = methods.map((method) => {
      const text = compared.summary[method] && formatRisk(compared.summary[method].crps);
      return method === best ? html`<strong>${text}</strong>` : text;
    });
    return [
      name,
      best,
      leads.length === 0 ? '' : level.length === 0 ? 'yes' : `no, level with ${level.join(', ')}`,
      formatPercent(compared.summary[best].intervals[1].coverage),
      leads.length === 0 ? '' : writeLead(leads[0]),
      ...scores,
      compared.rows,
    ];
  });
  return {
    header: [heading, 'Best', 'Significant', '80% covers', 'Lead over the next (95%)', ...methods, 'Rows'],
    rows,
  };
}
