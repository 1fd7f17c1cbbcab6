import { listed, rounded, sum } from '@forestep/core';
import {
  type Bounds,
  computeGain,
  costOfSelecting,
  describeAnswer,
  describeModel,
  type Effect,
  formatPercent,
  formatRisk,
  howSampled,
  listGiven,
  onlyRanks,
  type Result,
  responseName,
  STEP_HEADER,
  setAsideText,
  stabilityText,
  stepRows,
  whyStopped,
} from '@forestep/stepwise';
import { type Content, figures, html, leadWith, note, section, table } from '../html.js';
import { histograms } from '../plots/calibration.js';
import { riskByCount } from '../plots/cost.js';
import { densities, errorAgainstForecast, quantileFan } from '../plots/effects.js';
import { gainsByLevel, riskByStep, stabilityBars } from '../plots/steps.js';

const TWIN_CORRELATION = 0.7;

function rivalsTable({ diagnostics, steps }: Result): Content {
  const rows = diagnostics.rivals.map(({ step, winner, name, risk, correlation }) => [
    step,
    winner,
    name,
    `+${(-100 * computeGain(steps[step - 1].risks[winner], risk)).toFixed(2)}%`.replace('+-', '-'),
    correlation === null ? '' : correlation.toFixed(2).replace('-0.00', '0.00'),
    Math.abs(correlation ?? 0) >= TWIN_CORRELATION ? 'twin' : '',
  ]);
  return (
    rows.length > 0 &&
    html`<p>A runner-up with nearly the winner's risk and a high correlation is a twin, and could have taken its place.</p>
${table('Runners-up', { header: ['Step', 'Winner', 'Runner-up', 'Risk above winner', 'Rank correlation', 'Note'], rows })}`
  );
}

/** Each set is told by how it differs from the one before. */
function frontierTable({ frontier = [], selected }: Result): Content {
  const isChecked = frontier.some(({ finalRisk }) => finalRisk !== undefined);
  const rows = frontier.map(({ variables, risk, noise, finalRisk }, at) => {
    const before = frontier[at - 1]?.variables ?? [];
    const [gained, lost] = [
      variables.filter((name) => !before.includes(name)),
      before.filter((name) => !variables.includes(name)),
    ];
    const size = `${variables.length}${variables.length === selected.length ? ' (selected)' : ''}`;
    const risks = [formatRisk(risk), noise > 0 ? formatRisk(noise) : 'the best'];
    if (isChecked) risks.push(finalRisk === undefined ? '' : formatRisk(finalRisk));
    return [size, ...risks, listed(gained, 20), listed(lost, 20)];
  });
  return (
    rows.length > 1 &&
    html`<p>Each set is the one above it, with and without the variables that are named. The noise is the standard error of its distance from the best set.${isChecked && ' The final model checked the choice against larger sets, and has the last word where one of them is clearly better.'}</p>
${table('The frontier', { header: ['Variables', 'Risk', 'Noise', ...(isChecked ? ['Final model'] : []), 'With', 'Without'], rows })}`
  );
}

/** A forest holds its variables in order of name. */
function inOrderOfEntry({ selected, diagnostics }: Result): Effect[] {
  const place = ({ variable }: Effect): number => selected.findIndex((name) => `+${name}+`.includes(`+${variable}+`));
  return diagnostics.effects.toSorted((a, b) => place(a) - place(b));
}

/** `given` names the variables that were in before the first step. */
export function stepsTable(selection: Parameters<typeof stepRows>[0], given: string[]): Content {
  const rows = stepRows(selection);
  const [variable, verdict] = ['Variable', 'Verdict'].map((name) => STEP_HEADER.indexOf(name));
  if (selection.startRisk !== undefined) rows[1] = rows[1].with(variable, listed(given, 20)).with(verdict, 'given');
  const filled = (cells: string[]): string[] => cells.filter((_, column) => rows.some((row) => row[column] !== ''));
  const content = { header: filled(STEP_HEADER), rows: rows.map(filled) };
  return table('Steps and their tests', leadWith(['Step', 'Variable', 'Verdict'], content));
}

export function describeRisk({ settings, target }: Result): string {
  const loss =
    settings.loss === 'crps'
      ? `a score of the whole forecast distribution that approximates the CRPS, in the units of ${target}`
      : `the loss that was asked for (${settings.loss.replace(/^custom.*/s, 'your own')})`;
  return `Risk is ${loss}; lower is better. It is measured out of bag: each row is forecast without having been learned from. Gain is the share by which the risk falls.`;
}

/** Returns the share of the rows inside their central 80% interval, from the tenths of the PIT histogram. */
export function findCoverage({ diagnostics: { calibration } }: Result): number {
  return sum(calibration.pit.slice(1, 9)) / sum(calibration.pit);
}

/** Under `minus`, a bound of the target is none of the response. */
function findBounds({ bounds, forest, minus, minusIsVariable }: Result): Bounds {
  if (minus !== undefined && !minusIsVariable) return {};
  return bounds ?? { lower: forest.tuning?.lowest, upper: forest.tuning?.highest };
}

function describeHeld({ forest: { variables } }: Result): Content {
  const held = variables.map(
    ({ name, typical, levels }) =>
      `${name} ${typical === null ? 'missing' : `at ${levels[typical] ?? rounded(typical)}`}`,
  );
  return (
    variables.length > 1 &&
    note(
      `While one variable changes, the others are held at a typical row, the one nearest the middle of them all: ${listed(held, 60)}.`,
    )
  );
}

function pathSection(result: Result): Content {
  const { steps, baselineRisk, startRisk, minus, minusIsVariable } = result;
  return section(
    steps.length > 0 ? 'How the variables were chosen' : 'What the variables gain',
    riskByCount(result),
    stepsTable(result, listGiven(result)),
    html`<p>${minusIsVariable && `${minus} is the raw forecast, and so is always in. `}${whyStopped(result)} ${costOfSelecting(result)}</p>`,
    steps.length > 0 && riskByStep(steps, baselineRisk, { startRisk, quick: onlyRanks(result) }),
  );
}

export function selectionSections(result: Result): Content {
  const { diagnostics, stability, steps } = result;
  const response = responseName(result);
  const coverage = findCoverage(result);
  return [
    html`<p class="answer">${describeAnswer(result)}</p>`,
    note(describeRisk(result)),
    pathSection(result),
    section('The best set of each size', frontierTable(result)),
    section('Close runners-up', rivalsTable(result)),
    stability && section('Stability', html`<p>${stabilityText(stability)}</p>`, stabilityBars(stability)),
    section(
      'What each variable does',
      diagnostics.gains && gainsByLevel(diagnostics.gains),
      describeHeld(result),
      figures(
        inOrderOfEntry(result).map((effect) => [
          quantileFan(effect, response),
          densities({ selected: effect }, response, findBounds(result)),
        ]),
      ),
    ),
    section(
      'Calibration, out of bag',
      coverage >= 0 && html`<p>The central 80% interval holds ${formatPercent(coverage)} of the observations.</p>`,
      figures(
        histograms({ selected: diagnostics.calibration }, 'pit'),
        errorAgainstForecast(diagnostics.errors, result.minus ?? ''),
      ),
    ),
    section(
      'Data and model',
      html`<p>${howSampled(result)} ${describeModel(result)} ${steps.length > 0 && 'These risks are optimistic, since the same rows chose the variables. '}A study gives held-out scores.</p>`,
      result.setAside.length > 0 && html`<p>Set aside: ${setAsideText(result)}.</p>`,
    ),
  ];
}
