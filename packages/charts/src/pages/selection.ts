import {
  costOfSelecting,
  describeAnswer,
  describeModel,
  type Effect,
  howSampled,
  isHonest,
  type Result,
  responseName,
  STEP_HEADER,
  setAsideText,
  stabilityText,
  stepRows,
  whyStopped,
} from '@forestep/stepwise';
import { type Content, figures, html, section, table } from '../html.js';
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
    `+${((100 * (risk - steps[step - 1].risks[winner])) / (risk || 1)).toFixed(2)}%`,
    correlation === null ? '' : correlation.toFixed(2),
    Math.abs(correlation ?? 0) >= TWIN_CORRELATION ? 'twin' : '',
  ]);
  return (
    rows.length > 0 &&
    html`<p>A runner-up with nearly the winner's risk and a high correlation is a twin, and could have taken its place.</p>
${table('Runners-up', { header: ['Step', 'Winner', 'Runner-up', 'Risk above winner', 'Rank correlation', 'Note'], rows })}`
  );
}

/** A forest holds its variables in order of name. */
export function inOrderOfEntry({ selected, diagnostics }: Result): Effect[] {
  const place = ({ variable }: Effect): number => selected.findIndex((name) => `+${name}+`.includes(`+${variable}+`));
  return diagnostics.effects.toSorted((a, b) => place(a) - place(b));
}

export function stepsTable(result: Result): Content {
  return [
    table('Steps and their tests', { header: STEP_HEADER, rows: stepRows(result) }),
    html`<p>${whyStopped(result)} ${costOfSelecting(result)}</p>`,
  ];
}

export function selectionSections(result: Result): Content {
  const { diagnostics, stability } = result;
  const response = responseName(result);
  const effects = inOrderOfEntry(result);
  return [
    html`<p class="answer">${describeAnswer(result)}</p>`,
    section(
      'How the variables were chosen',
      riskByCount(result),
      stepsTable(result),
      result.steps.length > 0 && riskByStep(result.steps, result.baselineRisk, { quick: !isHonest(result.settings) }),
    ),
    section('Close runners-up', rivalsTable(result)),
    stability && section('Stability', html`<p>${stabilityText(stability)}</p>`, stabilityBars(stability)),
    section(
      'What each variable does',
      gainsByLevel(diagnostics.gains),
      figures(effects.map((effect) => [quantileFan(effect, response), densities({ selected: effect }, response)])),
    ),
    section(
      'Calibration, out of bag',
      figures(
        histograms({ selected: diagnostics.calibration }, 'pit'),
        errorAgainstForecast(diagnostics.errors, result.minus ?? ''),
      ),
    ),
    section(
      'Data and model',
      html`<p>${howSampled(result)} ${describeModel(result)} These risks are optimistic, since the same rows chose the variables; a study gives held-out scores.</p>`,
      result.setAside.length > 0 && html`<p>Set aside: ${setAsideText(result)}.</p>`,
    ),
  ];
}
