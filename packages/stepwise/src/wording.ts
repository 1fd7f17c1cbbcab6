// Puts a result into plain words, for the terminal and the report alike.
import { byName, counted, type Leader, listed, range, rounded, type TextTable } from '@forestep/core';
import type { FrontierPoint, Result, Selection, Stability, Step } from './result.js';

export function formatRisk(risk: number): string {
  return Math.abs(risk) >= 1e4 ? risk.toFixed(0) : risk.toPrecision(4);
}

function formatP(p: number): string {
  return p >= 0.001 ? p.toFixed(3) : p < 1e-15 ? '<1e-15' : p.toExponential(0);
}

export function formatPercent(share: number): string {
  return `${(100 * share).toFixed(1).replace('-0.0', '0.0')}%`;
}

export function formatChange(share: number): string {
  return `+${formatPercent(share)}`.replace('+-', '-');
}

/** Returns how much lower `after` is, as a share of `before`. */
export function computeGain(before: number, after: number): number {
  return before > 0 ? 1 - after / before : 0;
}

/** Returns the other candidates that got a full forest, best first. */
export function runnersUp({ risks, winner, short }: Step): [name: string, risk: number][] {
  return Object.entries(risks)
    .filter(([name]) => name !== winner && !short?.includes(name))
    .sort((a, b) => a[1] - b[1] || byName(a[0], b[0]));
}

export const STEP_HEADER = ['Step', 'Variable', 'Risk', 'Gain', 'Binomial test', 'Shadow p', 'Runner-up', 'Verdict'];

function describeVerdict({ accepted, keptForSkill }: Step): string {
  return keptForSkill ? 'for skill' : accepted ? 'in' : 'rejected';
}

type Scores = Pick<Result, 'steps' | 'fullRisk' | 'frontier'>;

/** Says whether each step's `risks` only rank its candidates, as under the default preset. Its own risk is then `modelRisk`. */
export function onlyRanks({ steps, fullRisk, frontier }: Scores): boolean {
  return fullRisk !== undefined || frontier !== undefined || steps.some(({ modelRisk }) => modelRisk !== undefined);
}

/** A runner-up that was only ranked is shown by how far it was behind. */
export function stepRows(result: Scores & Pick<Result, 'baselineRisk' | 'startRisk'>): string[][] {
  const { steps, baselineRisk, startRisk, fullRisk } = result;
  const isRanking = onlyRanks(result);
  let before = startRisk ?? baselineRisk;
  const rows = [['', '(none)', formatRisk(baselineRisk)]];
  if (startRisk !== undefined)
    rows.push(['', '(given)', formatRisk(startRisk), formatPercent(computeGain(baselineRisk, startRisk))]);
  for (const [index, step] of steps.entries()) {
    const { winner, binomial, shadow } = step;
    const risk = isRanking ? step.modelRisk : step.risks[winner];
    const [second] = runnersUp(step);
    const behind = (own: number): string =>
      isRanking ? formatChange(-computeGain(step.risks[winner], own)) : formatRisk(own);
    rows.push([
      String(index + 1),
      winner,
      ...(risk === undefined
        ? ['', '']
        : [formatRisk(risk), formatPercent(computeGain(step.modelRiskBefore ?? before, risk))]),
      binomial.pairs === 0 && shadow ? 'not needed' : `${binomial.wins}/${binomial.pairs}, p ${formatP(binomial.p)}`,
      shadow ? formatP(shadow.p) : 'off',
      second ? `${second[0]} ${behind(second[1])}` : '',
      describeVerdict(step),
    ]);
    if (step.accepted) before = risk ?? before;
  }
  if (fullRisk !== undefined && steps.length > 0) rows.push(['', '(all)', formatRisk(fullRisk)]);
  return rows.map((row) => STEP_HEADER.map((_, column) => row[column] ?? ''));
}

export function responseName({
  target,
  minus,
  minusIsVariable,
}: Pick<Result, 'target' | 'minus' | 'minusIsVariable'>): string {
  return minus === undefined || minusIsVariable ? target : `${target} minus ${minus}`;
}

/** Returns the answer in two sentences. */
export function describeAnswer(result: Result): string {
  const { selected, baselineRisk, risk, rows, labels, cost, settings } = result;
  const response = labels ? `whether ${result.target} is ${labels.event}` : responseName(result);
  if (selected.length === 0 && result.stop.reason === 'budget')
    return `A budget of ${settings.budget} buys no variable that predicts ${response}. The risk stays at ${formatRisk(baselineRisk)}.`;
  if (selected.length === 0) {
    return `No variable was found to predict ${response}. The model is the distribution of its ${counted(rows.used, 'row')}, with a risk of ${formatRisk(baselineRisk)}.`;
  }
  const one = selected.length === 1;
  return `${listed(selected, 20)} ${one ? 'predicts' : 'predict'} ${response}. ${one ? 'It takes' : 'They take'} the out-of-bag risk from ${formatRisk(baselineRisk)} to ${formatRisk(risk)}, a gain of ${formatPercent(computeGain(baselineRisk, risk))}${cost === undefined ? '' : `, and ${one ? 'costs' : 'cost'} ${cost}`}.`;
}

export function describeLeader({ variables, risk }: Leader): string {
  return `The best set so far is ${listed(variables, 30) || 'the empty one'}, with a risk of ${formatRisk(risk)}.`;
}

/** How many sizes of a long frontier are named. */
const SIZES_NAMED = 8;

/** Returns the risks of some sizes, from the smallest set with a variable to the largest that was tried. */
export function describeFrontier({ frontier = [], selected, cost }: Result): string {
  const points = frontier.filter(({ variables }) => variables.length > 0);
  if (points.length < 2 || (selected.length === 0 && cost === undefined)) return '';
  // The risk changes most between small sizes.
  const places = range(SIZES_NAMED).map((at) =>
    Math.max(at, Math.round(points.length ** (at / (SIZES_NAMED - 1))) - 1),
  );
  const named = points.filter((point, at) => places.includes(at) || isSelected(point, selected));
  const risks = named.map((point) => `${point.cost ?? point.variables.length}: ${formatRisk(point.risk)}`);
  return cost === undefined
    ? `The best risk by number of variables is ${risks.join(', ')}. --size gives any of these sets.`
    : `The best risk by cost is ${risks.join(', ')}. --budget gives the best set up to a cost.`;
}

export function isSelected({ variables }: FrontierPoint, selected: string[]): boolean {
  return variables.length === selected.length && variables.every((name) => selected.includes(name));
}

/** Returns a row for each variable, from the most valuable down. Its figures are shares of the risk. */
export function tabulateWorth({ worth = [], risk }: Result): TextTable {
  const show = (loss: number): string => formatChange(loss / (Math.abs(risk) || 1));
  return {
    header: ['Variable', 'Risk without it', 'Standard error', 'Stand-ins, and the risk with each in its place'],
    rows: worth
      .toSorted((a, b) => b.loss - a.loss)
      .map(({ variable, loss, error, standIns, standInLosses }) => [
        ...[variable, show(loss), show(error).slice(1)],
        standIns.map((name, at) => `${name} ${show(standInLosses[at])}`).join(', '),
      ]),
  };
}

/**
 * Says what selecting cost, and which variables did not pass the tests. It is empty where honest forests did all the
 * work.
 */
export function costOfSelecting({ risk, fullRisk, keptForSkill = [], stop, steps }: Result): string {
  if (isGiven({ steps, stop })) return '';
  const kept =
    keptForSkill.length > 0
      ? `${listed(keptForSkill, 20)} did not pass the tests, and ${keptForSkill.length === 1 ? 'was' : 'were'} kept for skill. `
      : '';
  if (fullRisk === undefined) return kept.trim();
  if (stop.reason === 'exhausted') return `${kept}Every candidate is in, so selecting cost nothing.`;
  const excess = -computeGain(fullRisk, risk);
  const comparison = `The risk is ${formatPercent(Math.abs(excess))} ${excess > 0 ? 'above' : 'below'} that of the model on all candidates, ${formatRisk(fullRisk)}`;
  return `${kept}${comparison}. That flatters the selection, since the same rows chose it. A study gives the gap on new rows.`;
}

/** States every limit that the model applies: the target's bounds, those that it found in its own rows, and a grid. */
function describeLimits({ bounds, forest, target, labels, minus, minusIsVariable }: Result): string {
  if (labels) return ` It forecasts the chance of ${labels.event}, and its risk is close to the Brier score.`;
  const { lowest, highest, grid } = forest.tuning ?? {};
  const own = minus === undefined || minusIsVariable ? { lower: lowest, upper: highest } : {};
  const [lower, upper] = [own.lower ?? bounds?.lower, own.upper ?? bounds?.upper];
  const limits = [lower === undefined ? [] : `below ${lower}`, upper === undefined ? [] : `above ${upper}`].flat();
  const isPile = lower !== 0 || bounds?.lower === 0;
  const found = isPile
    ? `piles up at ${limits.length > 1 ? 'those bounds' : 'that bound'}`
    : `is never negative${upper === undefined ? '' : ` and piles up at ${upper}`}`;
  const why = bounds && !bounds.isDefault ? ' (--bounds)' : `, since ${target} ${found}; --bounds changes this`;
  const how = minusIsVariable ? ` To keep the pile whole, ${minus} is a variable and is not subtracted.` : '';
  const steps = grid ? ` Its forecasts come in steps of ${rounded(grid.step)}, as the responses do.` : '';
  return `${limits.length > 0 ? ` It forecasts nothing ${limits.join(' or ')}${why}.${how}` : ''}${steps}`;
}

/** Returns the final model in a sentence or two. */
export function describeModel(result: Result): string {
  const { forest } = result;
  const { trees, nodeSize, risk, tuning } = forest;
  if (!tuning)
    return `Final forest: ${counted(trees, 'tree')}, node size ${nodeSize}, risk ${formatRisk(risk)}.${describeLimits(result)}`;
  const { directWeight } = tuning;
  const parts = [
    [
      1 - directWeight,
      `a ${forest.variables.length > 0 ? 'centre with a forest of its residuals' : 'forest without splits'}`,
    ],
    [directWeight, 'a forest of the response'],
  ] as const;
  const scale = tuning.scale
    ? `, learned on the ${tuning.scale === 'log' ? 'logarithm' : 'square root'} of the response`
    : '';
  const used = parts.filter(([weight]) => weight > 0);
  const blend = used.map(([weight, name]) => (used.length > 1 ? `${name} (${formatPercent(weight)})` : name));
  return `Final model: ${listed(blend)}${scale}, risk ${formatRisk(risk)}.${describeLimits(result)}`;
}

/** Says whether a model's variables were all given, as to `fit`, with no candidate to try. */
export function isGiven({ steps, stop }: Pick<Result, 'steps' | 'stop'>): boolean {
  return steps.length === 0 && stop.reason === 'exhausted';
}

export function whyStopped({ stop, steps, cost }: Selection & Pick<Result, 'cost'>): string {
  const last = steps.at(-1) as Step;
  const best = `the next best ${last?.pair ? 'pair' : 'variable'}, ${last?.winner},`;
  switch (stop.reason) {
    case 'within':
      return `Stopped because no ${cost === undefined ? 'larger' : 'dearer'} set is better by more than --within and the noise.`;
    case 'budget':
      return 'This is the best set that was found within --budget.';
    case 'size':
      return 'This is the best set that was found of the size that was asked for.';
    case 'binomial':
      return `Stopped because ${best} improved ${last.binomial.wins} of ${counted(last.binomial.pairs, 'forest')}, which could be chance.`;
    case 'shadow':
      return `Stopped because ${best} did not clearly beat shuffled copies of itself.`;
    case 'exhausted':
      return last ? 'Stopped because no candidate is left.' : 'The variables were given, so no test chose them.';
    case 'max-steps':
      return 'Stopped at --max-steps. More variables might help.';
  }
}

/** Returns which rows the forests used, and how. */
export function howSampled(result: Result): string {
  const { rows, settings, steps, searchRows, forestRows, time, blockLength, blockBy, weights } = result;
  const parts = [`${counted(rows.used, 'row')} used${rows.dropped > 0 ? `, ${rows.dropped} dropped` : ''}.`];
  if (blockLength) parts.push(`Sampled in blocks of ${counted(blockLength, 'value')} of ${time}.`);
  if (blockBy) parts.push(`Rows with the same ${blockBy} are sampled and left out together.`);
  if (weights) parts.push(`Rows are weighted by ${weights}.`);
  if (settings.loss !== 'crps') parts.push(`The loss is ${settings.loss.replace(/^custom.*/s, 'your own')}.`);
  if (settings.maxSample) parts.push(`Each tree draws at most ${counted(settings.maxSample, 'row')} (--max-sample).`);
  if (settings.scoreRows) parts.push(`Risk is scored on ${counted(settings.scoreRows, 'row')} (--score-rows).`);
  const early = steps.filter((step) => step.rows !== undefined);
  if (searchRows) parts.push(`The variables were chosen on up to ${counted(searchRows, 'random row')}.`);
  if (early.length > 0)
    parts.push(
      `${early.length === 1 ? 'The first step was' : `The first ${early.length} steps were`} plain on ${counted(early.at(-1)?.rows as number, 'row')} or fewer, and ${early.length === 1 ? 'its risk is' : 'their risks are'} from those.`,
    );
  if (result.reviewRows) parts.push(`The choice was reviewed on ${counted(result.reviewRows, 'random row')}.`);
  if (result.sweptRows) parts.push(`Rare effects were sought in ${counted(result.sweptRows, 'row')}.`);
  for (const { variable, by, rows: own, gain } of result.lateEntries ?? []) {
    const where =
      by === 'review' ? 'proved itself in the review' : `gains ${formatPercent(gain)} in ${counted(own, 'rare row')}`;
    parts.push(`${variable} ${where}, which the risks of the search's rows may not show.`);
  }
  if (forestRows)
    parts.push(
      `The forests learned from ${counted(forestRows, 'random row')}, and the centre from ${rows.sampled ? counted(rows.sampled, 'random row') : 'all'}.`,
    );
  else if (rows.sampled)
    parts.push(`The model learned from ${counted(rows.sampled, 'random row')}, and left the others unused.`);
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

const GROUP_HEADER = ['Group', 'Rows', 'Baseline', 'Risk', 'Gain', 'All candidates', 'Stopped by', 'Selected'];

function tabulateGroup(group: string, result: Result | undefined): string[] {
  if (!result) return [group, '', '', '', '', '', '', '(no result)'];
  const { rows, baselineRisk, risk, fullRisk, stop, selected, keptForSkill } = result;
  return [
    group,
    String(rows.used),
    formatRisk(baselineRisk),
    formatRisk(risk),
    formatPercent(computeGain(baselineRisk, risk)),
    fullRisk === undefined || isGiven(result) ? '' : formatRisk(fullRisk),
    isGiven(result) ? '' : stop.reason,
    selected.map((name) => (keptForSkill?.includes(name) ? `${name}*` : name)).join(', ') || '(none)',
  ];
}

/** Returns a row for each group, without columns that none fills, and a note if the table needs one. */
export function tabulateGroups(groups: [name: string, result?: Result][]): {
  header: string[];
  rows: string[][];
  note: string;
} {
  const rows = groups.map(([name, result]) => tabulateGroup(name, result));
  const filled = (cells: string[]): string[] => cells.filter((_, column) => rows.some((row) => row[column] !== ''));
  const areGiven = groups.every(([, result]) => !result || isGiven(result));
  const hasKept = groups.some(([, result]) => result?.keptForSkill?.length);
  return {
    header: filled(areGiven ? GROUP_HEADER.with(-1, 'Given') : GROUP_HEADER),
    rows: rows.map(filled),
    note: hasKept ? 'A variable with a star did not pass the tests, and was kept for skill.' : '',
  };
}
