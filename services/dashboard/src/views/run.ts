import { type Content, html, leadColumnOf, list, riskByStep, section, table } from '@forestep/charts';
import { counted, duration, groupBy } from '@forestep/core';
import { labelOf } from '@forestep/runs';
import { STEP_HEADER, stepRows } from '@forestep/stepwise';
import { describeKey } from '@forestep/table';
import type { RunRow } from '../monitor.js';
import type { LiveSteps, RunDetail } from '../runs.js';
import { progressOf } from './overview.js';

type Part = RunDetail['parts'][number] & { member: number };

export function statusOf(run: RunDetail & RunRow): Content {
  const { id, state, fits, secondsLeft, runs } = run;
  const left =
    secondsLeft === undefined ? '' : `, ${duration(secondsLeft)} left${runs.total === 1 ? ' in this step' : ''}`;
  return html`<p>Run ${id} is <strong class="${state === 'failed' && 'bad'}">${state}</strong>, after ${counted(fits, 'fit')}${left}. ${progressOf(run)}</p>`;
}

export function actionsOf({ id, kind, runs, ended }: RunDetail, readOnly: boolean): Content {
  const files = [
    'result.json',
    'report.html',
    ...(kind === 'selection' || kind === 'groups' ? ['model.forestep'] : []),
  ];
  const cancel = ended === undefined ? 'Cancel' : 'Remove';
  return html`<nav aria-label="Actions">
${ended !== undefined && runs.done > 0 && files.map((file) => html`<a href="/api/runs/${id}/${file}" download>${file}</a>`)}
${!readOnly && runs.failed > 0 && html`<button type="button" data-post="/api/runs/${id}/retry">Retry</button>`}
${!readOnly && html`<button type="button" data-post="/api/runs/${id}/cancel" data-confirm="${cancel} this run and delete all that it stored?" data-then="/">${cancel}</button>`}</nav>`;
}

export function failuresOf({ parts }: RunDetail): Content {
  return section(
    'Failures',
    list(
      parts.flatMap((part) => (part.error ? [labelOf(part), part.error].filter(Boolean).join(': ') : [])).slice(0, 50),
    ),
  );
}

function cellOf(id: string, parts: Part[]): Content {
  if (parts.length === 0) return '';
  const inState = (state: string): Part[] => parts.filter(({ run }) => run?.state === state);
  const [done, failed, [going]] = [inState('done').length, inState('failed').length, inState('running')];
  const total = parts.filter(({ run }) => run).length;
  if (total === 0) return 'left out';
  const text = `${done}/${total}`;
  return html`<progress aria-label="${text} runs" value="${done}" max="${total}"></progress> ${text}<br>${going && html`<a href="/runs/${id}/${going.member}">${going.run?.stage}</a>`} ${failed > 0 && html`<span class="bad">${failed} failed</span>`}`;
}

/** Stations down and lead times across. A cell counts its folds. */
export function gridOf({ id, parts: all, kind }: RunDetail): Content {
  const parts = all.map((part, member): Part => ({ ...part, member }));
  const across =
    kind === 'experiment' ? 'method' : Object.keys(parts[0].key).length > 1 ? leadColumnOf(parts[0].key) : undefined;
  const columnOf = ({ key }: Part): string => (across === undefined ? 'Runs done' : `${across} ${key[across]}`);
  const namesRow = ([name]: [string, string]): boolean =>
    name !== across && !(kind === 'experiment' && name === 'repeat');
  const rows = groupBy(
    parts,
    ({ key }) => describeKey(Object.fromEntries(Object.entries(key).filter(namesRow))) || 'all rows',
  );
  const columns = [...new Set(parts.map(columnOf))].sort((a, b) => a.localeCompare(b, 'en', { numeric: true }));
  const cells = [...rows].slice(0, 300).map(([name, own]) => [
    name,
    ...columns.map((column) =>
      cellOf(
        id,
        own.filter((part) => columnOf(part) === column),
      ),
    ),
  ]);
  return section('Groups', table('Groups', { header: ['Group', ...columns], rows: cells }));
}

export function liveOf({ baselineRisk, steps, undecided, quick }: LiveSteps): Content {
  if (baselineRisk === undefined) return html`<p>No fit has reported yet.</p>`;
  return section(
    'So far',
    riskByStep(steps, baselineRisk, { undecided, quick }),
    steps.length > 0 && table('Steps', { header: STEP_HEADER, rows: stepRows({ steps, baselineRisk }) }),
  );
}
