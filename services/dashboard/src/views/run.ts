import { type Content, html, list, note, riskByStep, section, stepsTable } from '@forestep/charts';
import { counted } from '@forestep/core';
import { hasModels, labelRun } from '@forestep/runs';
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
    return html`<p class="trouble">${run ? 'This part failed.' : 'This part failed, because its data are unfit.'} ${error}</p>`;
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

interface Offer {
  readOnly: boolean;
  isPart: boolean;
  /** The path under which the page's own files are, once it has any. */
  files: string | false;
}

/** The buttons act on the whole run, also on the page of one of its parts, and say so. Only its own page removes it. */
export function drawActions(run: RunDetail, { readOnly, isPart, files }: Offer): Content {
  const { id, runs, ended } = run;
  const names = ['result.json', 'report.html', ...(hasModels(run) ? ['model.forestep'] : [])];
  const cancel = ended === undefined ? 'Cancel' : 'Remove';
  const scope = describeScope(run);
  const question = `${cancel} ${scope ? `the whole run, with ${scope},` : 'this run'} and delete all that it stored?`;
  return html`<nav aria-label="Actions">
${!readOnly && (!isPart || ended === undefined) && html`<button type="button" data-post="/api/runs/${id}/cancel" data-confirm="${question}" data-then="/">${cancel}${scope && ` ${scope}`}</button>`}
${!readOnly && runs.failed > 0 && html`<button type="button" data-post="/api/runs/${id}/retry">Retry${scope && ' all that failed'}</button>`}
${files && names.map((name) => html`<a href="${files}/${name}" download>${name}</a>`)}</nav>`;
}

/** The failures stand at the top of a page, so all but a few are folded. */
const FAILURES_SHOWN = 3;

export function drawFailures({ id, parts, unfit, runs }: RunDetail): Content {
  const failed = parts.filter(({ error }) => error !== undefined);
  const draw = (part: Part): Content =>
    parts.length > 1 ? html`<a href="/runs/${id}/${part.index}">${labelRun(part)}</a>: ${part.error}` : part.error;
  return section(
    'Failures',
    list(failed.map(draw), FAILURES_SHOWN),
    unfit > 0 && runs.failed > 0 && note(`Retry leaves out the ${unfit} whose data are unfit.`),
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
