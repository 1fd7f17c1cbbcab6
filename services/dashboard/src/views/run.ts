import { type Content, findLeadColumn, html, list, riskByStep, section, table } from '@forestep/charts';
import { counted, duration, groupBy } from '@forestep/core';
import { labelRun } from '@forestep/runs';
import { STEP_HEADER, stepRows } from '@forestep/stepwise';
import { describeKey } from '@forestep/table';
import type { RunRow } from '../monitor.js';
import type { LiveSteps, RunDetail } from '../runs.js';
import { drawProgress } from './overview.js';

type Part = RunDetail['parts'][number] & { index: number };

export function drawStatus(run: RunDetail & RunRow): Content {
  const { id, state, fits, secondsLeft, runs } = run;
  const left =
    secondsLeft === undefined ? '' : `, ${duration(secondsLeft)} left${runs.total === 1 ? ' in this step' : ''}`;
  return html`<p>Run ${id} is <strong class="${state === 'failed' && 'bad'}">${state}</strong>, after ${counted(fits, 'fit')}${left}. ${drawProgress(run)}</p>`;
}

export function drawActions({ id, kind, runs, ended }: RunDetail, readOnly: boolean): Content {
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

export function drawFailures({ parts }: RunDetail): Content {
  return section(
    'Failures',
    list(
      parts.flatMap((part) => (part.error ? [labelRun(part), part.error].filter(Boolean).join(': ') : [])).slice(0, 50),
    ),
  );
}

function drawCell(id: string, parts: Part[]): Content {
  if (parts.length === 0) return '';
  const inState = (state: string): Part[] => parts.filter(({ run }) => run?.state === state);
  const [done, failed, [going]] = [inState('done').length, inState('failed').length, inState('running')];
  const total = parts.filter(({ run }) => run).length;
  if (total === 0) return 'left out';
  const text = `${done}/${total}`;
  return html`<progress aria-label="${text} runs" value="${done}" max="${total}"></progress> ${text}<br>${going && html`<a href="/runs/${id}/${going.index}">${going.run?.stage}</a>`} ${failed > 0 && html`<span class="bad">${failed} failed</span>`}`;
}

/** Draws a grid with stations down and lead times across. A cell counts its folds. */
export function drawGrid({ id, parts: all, kind }: RunDetail): Content {
  const parts = all.map((part, index): Part => ({ ...part, index }));
  const across =
    kind === 'experiment' ? 'method' : Object.keys(parts[0].key).length > 1 ? findLeadColumn(parts[0].key) : undefined;
  const nameColumn = ({ key }: Part): string => (across === undefined ? 'Runs done' : `${across} ${key[across]}`);
  const namesRow = ([name]: [string, string]): boolean =>
    name !== across && !(kind === 'experiment' && name === 'repeat');
  const rows = groupBy(
    parts,
    ({ key }) => describeKey(Object.fromEntries(Object.entries(key).filter(namesRow))) || 'all rows',
  );
  const columns = [...new Set(parts.map(nameColumn))].sort((a, b) => a.localeCompare(b, 'en', { numeric: true }));
  const cells = [...rows].slice(0, 300).map(([name, own]) => [
    name,
    ...columns.map((column) =>
      drawCell(
        id,
        own.filter((part) => nameColumn(part) === column),
      ),
    ),
  ]);
  return section('Groups', table('Groups', { header: ['Group', ...columns], rows: cells }));
}

export function drawLiveSteps({ baselineRisk, steps, undecided, quick }: LiveSteps): Content {
  if (baselineRisk === undefined) return html`<p>No fit has reported yet.</p>`;
  return section(
    'So far',
    riskByStep(steps, baselineRisk, { undecided, quick }),
    steps.length > 0 && table('Steps', { header: STEP_HEADER, rows: stepRows({ steps, baselineRisk }) }),
  );
}
