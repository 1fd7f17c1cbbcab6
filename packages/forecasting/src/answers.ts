// Answers what `predict` and `score` ask of a model about some rows. It runs in the caller's thread, or for
// many rows on several. Each row's answers follow from that row alone, and are on the target's scale.
import { difference, evenLevels, groupBy, range, rounded } from '@forestep/core';
import { type Forecaster, openForecaster } from '@forestep/model';
import { censor, limitsAt, weightedSample } from '@forestep/scores';
import type { Bounds, Labels } from '@forestep/stepwise';
import { sketchRows, withCorrections } from './adapting/corrected.js';
import { type Correction, KNOTS, type Sketch } from './adapting/sketch.js';
import { chanceOf, FAR_SHARES, farChanceOf, meanOf, roundBeside, type Side } from './chances.js';
import { answerOnCircle } from './directions.js';
import { planExplanation, shareOut } from './explaining.js';

/** A number, or the name of a column that gives each row its own. */
export type Threshold = number | string;

export interface Questions {
  bounds?: Bounds;
  /** Brings the answers within 0 to 360 degrees. */
  isDirection?: boolean;
  levels: readonly number[];
  above: readonly Threshold[];
  below: readonly Threshold[];
  /** Names the chance above the first threshold and that below it, where the target has labels. */
  labels?: Labels;
  mean: boolean;
  /** How many draws are wanted, and how many members of a scenario. */
  draws: number;
  members: number;
  /** Asks for the CRPS, and the chances of less than the observation and of at most that. */
  verifies: boolean;
  /** The variables whose shares are wanted. One that a group's model lacks has a share of 0. */
  explained?: readonly string[];
  /** Asks how far the correction moved the median, and by what factor it stretched the forecast. */
  showsCorrections?: boolean;
  /** Asks for the sketch of the uncorrected forecast, which `readSketch` reads. */
  sketches?: boolean;
}

export const NO_QUESTIONS: Questions = {
  levels: [],
  above: [],
  below: [],
  mean: false,
  draws: 0,
  members: 0,
  verifies: false,
};

/** Each column has a number for each row. Those of `uniforms` and `members` are as many as the questions say. */
export interface Rows {
  inputs: Float64Array[];
  /** The `--minus` column, where the model learned its error. */
  offsets?: Float64Array;
  observed?: Float64Array;
  uniforms?: Float64Array[];
  /** The members of the raw ensemble. */
  members?: Float64Array[];
  /** The columns that thresholds name. */
  thresholds?: Map<string, Float64Array>;
  corrections?: Correction[];
}

export interface Asked {
  count: number;
  rows: Rows;
  questions: Questions;
  /** The model's variables, each with its value in the typical row. */
  variables: { name: string; typical: number | null }[];
}

/** A request to another thread. `key` names the encoded `model`, so that the thread opens it only once. */
export interface Forecasting extends Asked {
  key: string;
  model: Uint8Array;
}

export interface Forecasted {
  /** A column for each name that `nameAnswers` gives. */
  answers: Float64Array[];
}

export function nameChance(side: 'above' | 'below', threshold: Threshold): string {
  return typeof threshold === 'number' ? `${side}${threshold}` : `${side}_${threshold}`;
}

const SKETCH_NAMES = ['low', 'high', ...KNOTS.map((score) => `knot${score}`)];

export function readSketch(answers: Record<string, Float64Array>, row: number): Sketch {
  const [low, high, ...knots] = SKETCH_NAMES.map((name) => answers[name][row]);
  return { low, high, knots };
}

export function nameAnswers(questions: Questions): string[] {
  const { levels, above, below, labels, mean, draws, members, verifies, explained } = questions;
  return [
    ...levels.map((level) => `q${rounded(level, 10)}`),
    ...above.map((threshold) => labels?.event ?? nameChance('above', threshold)),
    ...below.map((threshold) => labels?.other ?? nameChance('below', threshold)),
    ...(mean ? ['mean'] : []),
    ...range(draws).map((draw) => `draw${draw + 1}`),
    ...(verifies ? ['crps', 'less', 'atMost'] : []),
    ...range(members).map((member) => `scenario${member + 1}`),
    ...(explained ? ['median', 'width'] : []).flatMap((measure) => [
      `typical_${measure}`,
      ...(explained ?? []).map((name) => `${measure}_${name}`),
    ]),
    ...(questions.showsCorrections ? ['shift', 'stretch'] : []),
    ...(questions.sketches ? SKETCH_NAMES : []),
  ];
}

function thresholdAt({ thresholds }: Rows, threshold: Threshold, row: number): number {
  return typeof threshold === 'number' ? threshold : (thresholds?.get(threshold)?.[row] ?? Number.NaN);
}

function emptyColumns(width: number, count: number): Float64Array[] {
  return range(width).map(() => new Float64Array(count).fill(Number.NaN));
}

/** Turns a row's forecast value into one of the target. */
function onTarget({ rows: { offsets }, questions }: Asked): (value: number, row: number) => number {
  const [low, high] = limitsAt(questions.bounds);
  return (value, row) => Math.min(high, Math.max(low, offsets ? difference(value, -offsets[row]) : value));
}

function answerQuantiles(forecaster: Forecaster, asked: Asked): Float64Array[] {
  const { count, rows, questions } = asked;
  const { levels } = questions;
  if (levels.length === 0) return [];
  const [quantiles, convert] = [forecaster.quantiles(rows.inputs, count, levels), onTarget(asked)];
  return emptyColumns(levels.length, count).map((column, level) =>
    column.map((_, row) => convert(quantiles[row * levels.length + level], row)),
  );
}

/** Replaces each chance of 0 by that of the forecast's far tail, in place. */
function refineChances(
  forecaster: Forecaster,
  asked: Asked,
  columns: Float64Array[],
  thresholds: readonly Threshold[],
  side: Side,
): void {
  const rows = range(asked.count).filter((row) => columns.some((chances) => chances[row] === 0));
  if (rows.length === 0) return;
  const levels = side > 0 ? FAR_SHARES.map((share) => 1 - share) : FAR_SHARES.toReversed();
  const inputs = asked.rows.inputs.map((values) => Float64Array.from(rows, (row) => values[row]));
  const [quantiles, convert] = [forecaster.quantiles(inputs, rows.length, levels), onTarget(asked)];
  for (const [at, row] of rows.entries()) {
    const own = quantiles.subarray(at * levels.length, (at + 1) * levels.length).map((value) => convert(value, row));
    if (side < 0) own.reverse();
    for (const [index, chances] of columns.entries())
      if (chances[row] === 0) chances[row] = farChanceOf(own, thresholdAt(asked.rows, thresholds[index], row), side);
  }
}

function answerFromDistributions(forecaster: Forecaster, asked: Asked): Float64Array[] {
  const { count, rows, questions } = asked;
  const { bounds, above, below, mean, draws, verifies } = questions;
  const columns = emptyColumns(above.length + below.length + Number(mean) + draws + 3 * Number(verifies), count);
  if (columns.length === 0) return columns;
  const convert = onTarget(asked);
  forecaster.eachDistribution(rows.inputs, count, (row, given, weights) => {
    const offset = rows.offsets?.[row];
    const asResponse = (value: number): number => (offset === undefined ? value : difference(value, offset));
    const values = bounds ? censor(given.slice(), limitsAt(bounds, offset)) : given;
    const answers = [
      ...above.map((threshold) => chanceOf(values, weights, asResponse(thresholdAt(rows, threshold, row)), 1)),
      ...below.map((threshold) => chanceOf(values, weights, asResponse(thresholdAt(rows, threshold, row)), -1)),
    ];
    if (mean) {
      const own = meanOf(values, weights);
      answers.push(roundBeside(convert(own.mean, row), own.spread));
    }
    if (draws > 0 || verifies) {
      const forecast = weightedSample(values, weights);
      for (const uniforms of rows.uniforms ?? []) answers.push(convert(forecast.quantile(uniforms[row]), row));
      const y = !verifies ? undefined : rows.observed && asResponse(rows.observed[row]);
      if (y !== undefined) answers.push(forecast.crps(y), ...forecast.cdf(y));
    }
    for (const [column, answer] of answers.entries()) columns[column][row] = answer;
  });
  refineChances(forecaster, asked, columns.slice(0, above.length), above, 1);
  refineChances(forecaster, asked, columns.slice(above.length, above.length + below.length), below, -1);
  return columns;
}

/**
 * Deals evenly spaced quantiles to the members, in the members' own order. Ties go by position, and a gap stays a gap.
 */
function answerScenarios(forecaster: Forecaster, asked: Asked): Float64Array[] {
  const { members = [], inputs } = asked.rows;
  const columns = emptyColumns(members.length, asked.count);
  if (members.length === 0) return columns;
  const convert = onTarget(asked);
  const orders = range(asked.count).map((row) => ({
    row,
    order: range(members.length)
      .filter((member) => !Number.isNaN(members[member][row]))
      .sort((a, b) => members[a][row] - members[b][row]),
  }));
  for (const alike of groupBy(orders, ({ order }) => String(order.length)).values()) {
    const levels = evenLevels(alike[0].order.length);
    const own = inputs.map((values) => Float64Array.from(alike, ({ row }) => values[row]));
    const quantiles = forecaster.quantiles(own, alike.length, levels);
    for (const [at, { row, order }] of alike.entries()) {
      for (const [rank, member] of order.entries())
        columns[member][row] = convert(quantiles[at * levels.length + rank], row);
    }
  }
  return columns;
}

const EXPLAINED_AT_ONCE = 32_768;
const EXPLAINED_LEVELS = [0.1, 0.5, 0.9];

function answerExplanations(forecaster: Forecaster, asked: Asked): Float64Array[] {
  const { count, rows, questions, variables } = asked;
  const { explained } = questions;
  if (!explained) return [];
  const [medians, widths] = [0, 1].map(() => range(explained.length + 1).map(() => new Float64Array(count)));
  const explanation = planExplanation(variables.length);
  const { subsets } = explanation;
  const convert = onTarget(asked);
  const step = Math.ceil(EXPLAINED_AT_ONCE / subsets.length);
  for (let first = 0; first < count; first += step) {
    const size = Math.min(step, count - first);
    const mixed = variables.map(({ typical }, index) =>
      Float64Array.from({ length: size * subsets.length }, (_, at) =>
        subsets[at % subsets.length][index]
          ? rows.inputs[index][first + Math.floor(at / subsets.length)]
          : (typical ?? Number.NaN),
      ),
    );
    const quantiles = forecaster.quantiles(mixed, size * subsets.length, EXPLAINED_LEVELS);
    for (let row = first; row < first + size; row++) {
      const at = (subset: number, level: number): number =>
        convert(quantiles[3 * ((row - first) * subsets.length + subset) + level], row);
      for (const [columns, measure] of [
        [medians, (subset: number): number => at(subset, 1)],
        [widths, (subset: number): number => difference(at(subset, 2), at(subset, 0))],
      ] as const) {
        columns[0][row] = measure(0);
        for (const [index, share] of shareOut(explanation, measure).entries())
          columns[1 + explained.indexOf(variables[index].name)][row] = rounded(share, 12);
      }
    }
  }
  return [...medians, ...widths];
}

function answerSketches(forecaster: Forecaster, { count, rows, questions }: Asked): Float64Array[] {
  if (!questions.sketches) return [];
  const { observed = new Float64Array(count).fill(Number.NaN), offsets } = rows;
  const responses = offsets ? observed.map((value, row) => difference(value, offsets[row])) : observed;
  const sketches = sketchRows(forecaster, rows, responses, questions.bounds);
  return [
    Float64Array.from(sketches, ({ low }) => low),
    Float64Array.from(sketches, ({ high }) => high),
    ...KNOTS.map((_, knot) => Float64Array.from(sketches, ({ knots }) => knots[knot])),
  ];
}

type Posed = [Forecaster, Asked];

function answerCorrections(plain: Posed, corrected: Posed): Float64Array[] {
  const { count, rows, questions } = plain[1];
  if (!questions.showsCorrections) return [];
  const [[before], [after]] = [plain, corrected].map(([forecaster, asked]) =>
    answerQuantiles(forecaster, { ...asked, questions: { ...questions, levels: [0.5] } }),
  );
  return [
    after.map((median, row) => difference(median, before[row])),
    Float64Array.from(range(count), (row) => rounded(rows.corrections?.[row].stretch ?? 1)),
  ];
}

function applyCorrections(base: Forecaster, asked: Asked): Posed {
  const { rows, questions } = asked;
  if (!rows.corrections) return [base, asked];
  const { forecaster, inputs } = withCorrections(base, rows, rows.corrections, questions.bounds);
  return [forecaster, { ...asked, rows: { ...rows, inputs } }];
}

/** Explanations and sketches are those of the model's own forecast, and all else is that of the corrected one. */
export function answerQuestions(forecaster: Forecaster, asked: Asked): Float64Array[] {
  if (asked.questions.isDirection) return answerOnCircle(asked, (own) => answerQuestions(forecaster, own), nameAnswers);
  const corrected = applyCorrections(forecaster, asked);
  return [
    ...[answerQuantiles, answerFromDistributions, answerScenarios].flatMap((answer) => answer(...corrected)),
    ...answerExplanations(forecaster, asked),
    ...answerCorrections([forecaster, asked], corrected),
    ...answerSketches(forecaster, asked),
  ];
}

let opened: { key: string; forecaster: Forecaster } | undefined;

export function forecastRows({ key, model, ...asked }: Forecasting): Forecasted {
  if (opened?.key !== key) opened = { key, forecaster: openForecaster(new Uint8Array(model)).forecaster };
  return { answers: answerQuestions(opened.forecaster, asked) };
}
