// The parts of a selection's report that say which variables to keep.
import { counted, distinct, listed, writeFlag } from '@forestep/core';
import {
  computeGain,
  type FrontierPoint,
  formatPercent,
  formatRisk,
  isSelected,
  listColumns,
  type Result,
  tabulateWorth,
} from '@forestep/stepwise';
import { type Content, html, note, section, table } from '../html.js';
import { frontierFigure, worthFigure } from '../plots/frontier.js';

/** Fits other variables as a model was fitted, where the command that made it is not known. */
const FIT_LIKE = 'forestep fit DATA --like MODEL';

function namePoint({ variables, cost }: FrontierPoint): string {
  return `${cost === undefined ? '' : `cost ${cost}, `}${counted(variables.length, 'variable')}`;
}

function describePoint(result: Result, point: FrontierPoint, fit: string): Content {
  const { variables, risk } = point;
  const columns = distinct(variables.flatMap((name) => listColumns(result, name)));
  const lists = columns.some((name) => name.includes(',')) ? columns : [columns.join()];
  const excess = -computeGain(result.risk, risk);
  const against = `, which is ${formatPercent(Math.abs(excess))} ${excess > 0 ? 'above' : 'below'} that of the selected set`;
  return html`<p>${listed(variables, Number.POSITIVE_INFINITY)}. The risk is ${formatRisk(risk)}${!isSelected(point, result.selected) && against}.</p>
<pre>${[fit, ...lists.map((list) => writeFlag('--variables', list)), '--out fitted'].join(' ')}</pre>`;
}

/** browser/choosing.ts shows the set that the reader picks. */
function drawChooser(result: Result, fit: string): Content {
  const points = (result.frontier ?? []).filter(({ variables }) => variables.length > 0);
  const shown = points.find((point) => isSelected(point, result.selected)) ?? points[0];
  const options = points.map(
    (point) =>
      html`<option${point === shown && ' selected'}>${namePoint(point)}${isSelected(point, result.selected) && ' (selected)'}</option>`,
  );
  const panels = points.map(
    (point) => html`<div data-choice${point !== shown && ' hidden'}>${describePoint(result, point, fit)}</div>`,
  );
  return (
    shown &&
    html`<div class="chooser"><label>Show the set of <select autocomplete="off">${options}</select></label>${panels}</div>`
  );
}

/** Each set is told by how it differs from the one before. */
function frontierTable({ frontier = [], selected, cost }: Result): Content {
  const isChecked = frontier.some(({ finalRisk }) => finalRisk !== undefined);
  const rows = frontier.map((point, at) => {
    const { variables, risk, noise, finalRisk } = point;
    const before = frontier[at - 1]?.variables ?? [];
    return [
      `${variables.length}${isSelected(point, selected) ? ' (selected)' : ''}`,
      ...(cost === undefined ? [] : [point.cost]),
      ...[formatRisk(risk), noise > 0 ? formatRisk(noise) : 'the best'],
      ...(isChecked ? [finalRisk === undefined ? '' : formatRisk(finalRisk)] : []),
      listed(
        variables.filter((name) => !before.includes(name)),
        20,
      ),
      listed(
        before.filter((name) => !variables.includes(name)),
        20,
      ),
    ];
  });
  const header = [
    'Variables',
    cost !== undefined && 'Cost',
    'Risk',
    'Noise',
    isChecked && 'Final model',
    'With',
    'Without',
  ];
  return html`<details><summary>All sets in a table</summary><p>Each set is the one above it, with and without the variables that are named. The noise is the standard error of its distance from the best set.${isChecked && ' The final model checked the choice against larger sets, and has the last word where one of them is clearly better.'}</p>
${table('The frontier', { header: header.filter((name) => name !== false), rows })}</details>`;
}

/** `fit` is a command that lacks only its variables. */
export function frontierSections(result: Result, fit = FIT_LIKE): Content {
  const worth = tabulateWorth(result);
  return [
    result.frontier &&
      section('Which set to keep', frontierFigure(result), drawChooser(result, fit), frontierTable(result)),
    worth.rows.length > 0 &&
      section(
        'What each variable is worth',
        worthFigure(result),
        table('Worth and stand-ins', worth),
        note(
          'A stand-in is a candidate that says the same as the variable, and loses little or nothing in its place. Each row changes one variable. Two that say the same look cheap to lose, but only one of them can go.',
        ),
      ),
  ];
}
