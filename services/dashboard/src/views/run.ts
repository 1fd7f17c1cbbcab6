import { type Content, html, list, note, riskByStep, section, stepsTable } from '@forestep/charts';
import { counted } from '@forestep/core';
import { labelRun } from '@forestep/runs';
import { describeLeader } from '@forestep/stepwise';
import { listGroups, type Part, type RunDetail } from '../runs.js';
import type { LiveSteps } from '../steps.js';
import { describeTimeLeft, drawProgress } from './overview.js';

export function drawStatus(run: RunDetail): Content {
  const { id, state, fits } = run;
  const left = describeTimeLeft(run);
  return html`<p>Run ${id} is <strong class="${state === 'failed' && 'bad'}">${state}</strong>, after ${counted(fits, 'fit')}.${left && ` Time left: ${left}.`}</p><p>${drawProgress(run)}</p>`;
}

export function drawPartStatus({ run, error }: Part): Content {
  if (error !== undefined)
    return html`<p class="trouble">${run ? 'This part failed.' : 'This part was left out.'} ${error}</p>`;
  if (run?.state === 'running')
    return html`<p>This part is at ${run.stage}: ${run.done} of ${counted(run.total, 'fit')}.</p>`;
  return html`<p>This part ${run?.state === 'done' ? 'is done' : 'waits for its turn'}.</p>`;
}

/** Returns all that the run's buttons act on, such as "all 25 groups". */
function describeScope(run: RunDetail): string {
  const groups = listGroups(run).length;
  if (run.kind === 'experiment') return `all ${counted(run.parts.length, 'selection')}`;
  return groups > 1
    ? `all ${counted(groups, 'group')}`
    : run.parts.length > 1
      ? `all ${counted(run.parts.length, 'fold')}`
      : '';
}

/** The buttons act on the whole run, also on the page of one of its parts, and say so. */
export function drawActions(run: RunDetail, { readOnly, isPart }: { readOnly: boolean; isPart: boolean }): Content {
  const { id, kind, runs, ended } = run;
  const files = [
    'result.json',
    'report.html',
    ...(kind === 'selection' || kind === 'groups' ? ['model.forestep'] : []),
  ];
  const cancel = ended === undefined ? 'Cancel' : 'Remove';
  const scope = describeScope(run);
  const question = `${cancel} ${scope ? `the whole run, with ${scope},` : 'this run'} and delete all that it stored?`;
  return html`<nav aria-label="Actions">
${!readOnly && html`<button type="button" data-post="/api/runs/${id}/cancel" data-confirm="${question}" data-then="/">${cancel}${scope && ` ${scope}`}</button>`}
${!readOnly && runs.failed > 0 && html`<button type="button" data-post="/api/runs/${id}/retry">Retry${scope && ' all that failed'}</button>`}
${!isPart && ended !== undefined && runs.done > 0 && files.map((file) => html`<a href="/api/runs/${id}/${file}" download>${file}</a>`)}</nav>`;
}

const MOST_FAILURES = 20;

export function drawFailures({ id, parts }: RunDetail): Content {
  const failed = parts.filter(({ error }) => error !== undefined);
  const draw = (part: Part): Content =>
    parts.length > 1 ? html`<a href="/runs/${id}/${part.index}">${labelRun(part)}</a>: ${part.error}` : part.error;
  return section(
    'Failures',
    list(failed.slice(0, MOST_FAILURES).map(draw)),
    failed.length > MOST_FAILURES && note(`There are ${failed.length - MOST_FAILURES} more.`),
  );
}

export function drawSteps(
  title: string,
  { baselineRisk, startRisk, given, steps, undecided, quick, leader }: LiveSteps,
): Content {
  if (baselineRisk === undefined) return html`<p>No fit has reported yet.</p>`;
  return section(
    title,
    leader && html`<p>${describeLeader(leader)}</p>`,
    riskByStep(steps, baselineRisk, { undecided, quick, startRisk }),
    steps.length > 0 && stepsTable({ steps, baselineRisk, startRisk }, given),
    note('Risk is the loss of forecasts for rows that were not learned from; lower is better.'),
  );
}
