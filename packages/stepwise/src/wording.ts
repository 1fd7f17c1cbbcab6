// A result in plain words, for the terminal and the report alike.
import { byName, counted, listed } from '@forestep/core';
import type { Result, Selection, Stability, Step } from './result.js';

export function formatRisk(risk: number): string {
  return Math.abs(risk) >= 1e4 ? risk.toFixed(0) : risk.toPrecision(4);
}

function formatP(p: number): string {
  return p >= 0.001 ? p.toFixed(3) : p < 1e-15 ? '<1e-15' : p.toExponential(0);
}

export function formatPercent(share: number): string {
  return `${(100 * share).toFixed(1).replace('-0.0', '0.0')}%`;
}

/** How much lower `after` is, as a share of `before`. */
export function gainOf(before: number, after: number): number {
  return before > 0 ? 1 - after / before : 0;
}

/** The other candidates, best first. */
export function runnersUp({ risks, winner }: Step): [name: string, risk: number][] {
  return Object.entries(risks)
    .filter(([name]) => name !== winner)
    .sort((a, b) => a[1] - b[1] || byName(a[0], b[0]));
}

export const STEP_HEADER = ['Step', 'Variable', 'Risk', 'Gain', 'Binomial test', 'Shadow p', 'Runner-up', 'Verdict'];

export function stepRows({
  steps,
  baselineRisk,
  startRisk,
}: Pick<Selection, 'steps' | 'baselineRisk' | 'startRisk'>): string[][] {
  let before = startRisk ?? baselineRisk;
  const rows = [['', '(none)', formatRisk(baselineRisk)]];
  if (startRisk !== undefined)
    rows.push(['', '(--start)', formatRisk(startRisk), formatPercent(gainOf(baselineRisk, startRisk))]);
  for (const [index, step] of steps.entries()) {
    const { winner, binomial, shadow } = step;
    const [second] = runnersUp(step);
    rows.push([
      String(index + 1),
      winner,
      formatRisk(step.risks[winner]),
      formatPercent(gainOf(before, step.risks[winner])),
      `${binomial.wins}/${binomial.pairs}, p ${formatP(binomial.p)}`,
      shadow ? formatP(shadow.p) : 'off',
      second ? `${second[0]} ${formatRisk(second[1])}` : '',
      step.accepted ? 'in' : 'rejected',
    ]);
    if (step.accepted) before = step.risks[winner];
  }
  return rows.map((row) => STEP_HEADER.map((_, column) => row[column] ?? ''));
}

export function responseName({ target, minus }: Pick<Result, 'target' | 'minus'>): string {
  return minus === undefined ? target : `${target} minus ${minus}`;
}

/** The answer in two sentences. */
export function answerOf(result: Result): string {
  const { selected, baselineRisk, risk, rows } = result;
  if (selected.length === 0) {
    return `No variable was found to predict ${responseName(result)}. The model is the distribution of its ${counted(rows.used, 'row')}, with a risk of ${formatRisk(baselineRisk)}.`;
  }
  const one = selected.length === 1;
  return `${listed(selected, 20)} ${one ? 'predicts' : 'predict'} ${responseName(result)}. ${one ? 'It takes' : 'They take'} the out-of-bag risk from ${formatRisk(baselineRisk)} to ${formatRisk(risk)}, a gain of ${formatPercent(gainOf(baselineRisk, risk))}.`;
}

export function whyStopped({ stop, steps }: Selection): string {
  const last = steps.at(-1) as Step;
  const best = `the next best ${last?.pair ? 'pair' : 'variable'}, ${last?.winner},`;
  switch (stop.reason) {
    case 'binomial':
      return `Stopped because ${best} improved ${last.binomial.wins} of ${counted(last.binomial.pairs, 'forest')}, which could be chance.`;
    case 'shadow':
      return `Stopped because ${best} did not clearly beat shuffled copies of itself.`;
    case 'exhausted':
      return 'Stopped because no candidate is left.';
    case 'max-steps':
      return 'Stopped at --max-steps. More variables might help.';
  }
}

/** Which rows the forests used, and how. */
export function howSampled({ rows, settings, time, blockLength, blockBy }: Result): string {
  const parts = [`${counted(rows.used, 'row')} used${rows.dropped > 0 ? `, ${rows.dropped} dropped` : ''}.`];
  if (blockLength) parts.push(`Sampled in blocks of ${counted(blockLength, 'value')} of ${time}.`);
  if (blockBy) parts.push(`Rows with the same ${blockBy} are sampled and left out together.`);
  if (settings.loss !== 'crps') parts.push(`The loss is ${settings.loss.replace(/^custom.*/s, 'your own')}.`);
  if (settings.maxSample) parts.push(`Each tree draws at most ${counted(settings.maxSample, 'row')} (--max-sample).`);
  if (settings.scoreRows) parts.push(`Risk is scored on ${counted(settings.scoreRows, 'row')} (--score-rows).`);
  return parts.join(' ');
}

export function setAsideText({ setAside }: Pick<Result, 'setAside'>): string {
  const reasons = [...new Set(setAside.map(({ reason }) => reason))];
  const names = (reason: string): string[] =>
    setAside.filter((column) => column.reason === reason).map(({ name }) => name);
  return reasons.map((reason) => `${listed(names(reason), 12)} (${reason})`).join('; ');
}

export function stabilityText({ repeats, frequencies, standIns }: Stability): string {
  const shares = frequencies.map(({ name, share }) => `${name} ${Math.round(100 * share)}%`);
  const swaps = standIns.map(({ name, by }) => ` ${by} and ${name} stand in for each other.`);
  return `Chosen on ${repeats} random halves of the rows: ${listed(shares, 15) || 'nothing'}.${swaps.join('')}`;
}

export const GROUP_HEADER = ['Group', 'Rows', 'Baseline', 'Risk', 'Gain', 'Stopped by', 'Selected'];

export function groupRowOf(group: string, result: Result | undefined): string[] {
  if (!result) return [group, '', '', '', '', '', '(no result)'];
  const { rows, baselineRisk, risk, stop, selected } = result;
  return [
    group,
    String(rows.used),
    formatRisk(baselineRisk),
    formatRisk(risk),
    formatPercent(gainOf(baselineRisk, risk)),
    stop.reason,
    selected.join(', ') || '(none)',
  ];
}
