// The page of one group among many. It is also drawn in the browser, so nothing here may need Node.

import { counted, listed } from '@forestep/core';
import { type Bounds, formatRisk, type Result, responseName } from '@forestep/stepwise';
import type { StudyGroup, StudyResult } from '@forestep/study';
import { type Content, figures, html, list, note, section, table } from '../html.js';
import { chanceCurve, densities, errorAgainstForecast, quantileFan } from '../plots/effects.js';
import { sizesFigure } from '../plots/frontier.js';
import { judge } from '../verdicts.js';
import { CRPS_MEANS, describeVerdict, methodsTable } from './scores.js';
import { selectionSections } from './selection.js';

/** The settings of a study that its figures need. */
export interface StudyRoles extends Pick<Result, 'target' | 'labels' | 'minus' | 'minusIsVariable'> {
  loss: string;
  bounds?: Bounds;
}

/** All that a group's page shows. */
export type OneGroup = { name: string } & (
  | { result: Result }
  | { scores: StudyGroup; roles: StudyRoles }
  | { error: string }
);

export function readRoles({ settings }: StudyResult): StudyRoles {
  const { target, labels, minus, minusIsVariable, loss, bounds } = settings as unknown as StudyRoles;
  const isOfResponse = typeof bounds === 'object' && (minus === undefined || minusIsVariable);
  return { target, labels, minus, minusIsVariable, loss, bounds: isOfResponse ? bounds : undefined };
}

function foldsTable({ folds, summary }: StudyGroup): Content {
  const methods = Object.keys(summary);
  const rows = folds.map(({ fold, rows, crps, variables, error }) => [
    fold,
    error ?? (variables?.selected && (listed(variables.selected, 30) || '(none)')),
    ...methods.map((method) => (crps?.[method] === undefined ? '' : formatRisk(crps[method]))),
    rows,
  ]);
  return table('CRPS by fold', { header: ['Fold', 'Selected', ...methods, 'Rows'], rows });
}

/** Draws what a study knows of one group besides its scores. */
export function foldSections(group: StudyGroup, roles: StudyRoles): Content {
  const { effects, errors } = group;
  const response = responseName(roles);
  return [
    section('CRPS by fold', foldsTable(group)),
    section(
      'Forecasts and errors',
      effects.selected &&
        note(
          'The variable is the first that was selected, in the last fold that selected one. The others are held at a typical training row, the one nearest the middle of them all.',
        ),
      figures(
        !roles.labels && densities(effects, response, roles.bounds),
        effects.selected &&
          (roles.labels ? chanceCurve(effects.selected, roles.labels) : quantileFan(effects.selected, response)),
        errorAgainstForecast(errors, roles.minus ?? ''),
      ),
    ),
  ];
}

export function groupSections(group: OneGroup): Content {
  if ('error' in group) return html`<p class="trouble">${group.error}</p>`;
  if ('result' in group) return [selectionSections(group.result), section('Warnings', list(group.result.warnings))];
  const { scores, roles } = group;
  const verdict = judge(scores);
  if (!verdict) return [html`<p class="trouble">No row of this group could be scored.</p>`, foldsTable(scores)];
  return [
    html`<p class="answer">On ${counted(scores.rows, 'held-out row')}, ${verdict.best} has the lowest CRPS, ${formatRisk(scores.summary[verdict.best].crps)}. ${describeVerdict(verdict)}</p>`,
    note(CRPS_MEANS),
    section('Held-out scores', methodsTable(scores, roles.loss)),
    scores.sizes?.length ? sizesFigure(scores.sizes, scores.summary.full.crps) : false,
    foldSections(scores, roles),
  ];
}

/** Draws a group at the end of the report on all of them. */
export function groupPanel(group: OneGroup): Content {
  return html`<h2>${group.name}</h2><nav aria-label="Groups"><a href="#groups">Choose another group</a></nav>${groupSections(group)}`;
}
