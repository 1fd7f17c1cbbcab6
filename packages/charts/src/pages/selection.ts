import { listed, rounded, sum, wrap } from '@forestep/core';
import {
  type Bounds,
  computeGain,
  costOfSelecting,
  describeAnswer,
  describeModel,
  type Effect,
  formatChange,
  formatPercent,
  howSampled,
  listColumns,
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
import { eventReliability, histograms } from '../plots/calibration.js';
import { riskByCount } from '../plots/cost.js';
import { chanceCurve, densities, errorAgainstForecast, quantileFan } from '../plots/effects.js';
import { gainsByLevel, riskByStep, stabilityBars } from '../plots/steps.js';
import { frontierSections } from './frontier.js';

const TWIN_CORRELATION = 0.7;

function rivalsTable({ diagnostics, steps, selected }: Result): Content {
  const rows = diagnostics.rivals.map(({ step, winner, name, risk, correlation }) => [
    step,
    winner,
    name,
    formatChange(-computeGain(steps[step - 1].risks[winner], risk)),
    correlation === null ? '' : correlation.toFixed(2).replace('-0.00', '0.00'),
    selected.includes(name) ? 'selected too' : Math.abs(correlation ?? 0) >= TWIN_CORRELATION ? 'twin' : '',
  ]);
  return (
    rows.length > 0 &&
    html`<p>A runner-up with nearly the winner's risk and a high correlation is a twin, and could have taken its place.</p>
${table('Runners-up', { header: ['Step', 'Winner', 'Runner-up', 'Risk above winner', 'Rank correlation', 'Note'], rows })}`
  );
}

/** A forest holds its variables in order of name. */
function inOrderOfEntry(result: Result): Effect[] {
  const columns = result.selected.flatMap((name) => listColumns(result, name));
  const place = ({ variable }: Effect): number => columns.indexOf(variable);
  return result.diagnostics.effects.toSorted((a, b) => place(a) - place(b));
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

export function describeRisk({ settings, target, labels }: Result): string {
  const loss =
    settings.loss === 'crps'
      ? labels
        ? `close to the Brier score, which is the squared error of the chance of ${labels.event}`
        : `a score of the whole forecast distribution that approximates the CRPS, in the units of ${target}`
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

function describeHeld({ forest: { variables }, diagnostics }: Result): Content {
  const directions = diagnostics.effects.filter(({ isDirection }) => isDirection).map(({ variable }) => variable);
  const held = variables.flatMap(({ name, typical, levels }) => {
    const direction = directions.find((own) => name === `${own}_sin` || name === `${own}_cos`);
    if (direction && name.endsWith('_cos')) return [];
    if (typical === null) return `${direction ?? name} missing`;
    if (!direction) return `${name} at ${levels[typical] ?? rounded(typical)}`;
    const cosine = variables.find((own) => own.name === `${direction}_cos`)?.typical as number;
    return `${direction} at ${rounded(wrap((Math.atan2(typical, cosine) * 180) / Math.PI), 4)}°`;
  });
  return (
    held.length > 1 &&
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

/** `fit` is the command that fits other variables, if it is known. */
export function selectionSections(result: Result, fit?: string): Content {
  const { diagnostics, stability, steps, labels } = result;
  const response = responseName(result);
  const coverage = findCoverage(result);
  return [
    html`<p class="answer">${describeAnswer(result)}</p>`,
    note(describeRisk(result)),
    frontierSections(result, fit),
    pathSection(result),
    !result.worth && section('Close runners-up', rivalsTable(result)),
    stability && section('Stability', html`<p>${stabilityText(stability)}</p>`, stabilityBars(stability)),
    section(
      'What each variable does',
      !labels && diagnostics.gains && gainsByLevel(diagnostics.gains, steps),
      describeHeld(result),
      figures(
        inOrderOfEntry(result).map((effect) =>
          labels
            ? chanceCurve(effect, labels)
            : [quantileFan(effect, response), densities({ selected: effect }, response, findBounds(result))],
        ),
      ),
    ),
    section(
      'Calibration, out of bag',
      !labels &&
        coverage >= 0 &&
        html`<p>The central 80% interval holds ${formatPercent(coverage)} of the observations.</p>`,
      figures(
        labels
          ? eventReliability(labels.event, diagnostics.calibration.reliability[0].bins)
          : histograms({ selected: diagnostics.calibration }, 'pit'),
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
