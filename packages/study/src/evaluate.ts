// On a worker, one method forecasts the held-out rows of one fold, and each row is scored.

import { forecastByDecay, type Series } from '@forestep/baselines/decaying';
import { forecastByNgr } from '@forestep/baselines/ngr';
import { counted, difference, normalQuantile, quantileOfSorted, Random, range, rounded, sum } from '@forestep/core';
import {
  type Columns,
  censor,
  columnValues,
  computeEffect,
  describeVariables,
  findEnds,
  findSweep,
  fitterOf,
  type Grown,
  levelsToScore,
  limitsByRow,
  type Scored,
  type Supplies,
  trainingResponse,
} from '@forestep/fitting';
import { sketchRows, withCorrections } from '@forestep/forecasting';
import { type Distribution, EVENT_LEVELS, gaussian, RANK_LEVELS, weightedSample } from '@forestep/scores';
import type { Evaluation, EvaluationTask, Observed } from './fold.js';
import { TRAITS } from './methods.js';
import { freeze } from './pooling.js';
import { constantForecaster, follow, listFollowed } from './replay.js';
import { scoreRow } from './row-scores.js';

interface WeightedValues {
  values: Float64Array;
  weights?: Float64Array;
}

interface Fold {
  task: EvaluationTask;
  columns: Columns;
  /** Fits the task's model on the training rows. */
  grow(): Grown;
  /** The response with the held-out rows blanked. Methods learn from this alone. */
  known: Float64Array;
  training: number[];
  heldOut: number[];
  /** Set if each row has limits of its own. */
  isShifted: boolean;
  /** Returns the distribution of a sample, within the limits of the held-out row at `index`. */
  bounded(index: number, sample: WeightedValues): Distribution;
  /** Takes the forecast of the held-out row at `index`, and the members to rank it among if it has any. */
  score(index: number, forecast: Distribution, members?: Float64Array): void;
}

/** A Gaussian that is cut off at a bound is scored by this many of its quantiles. */
const NORMAL_POINTS = 1000;

type Notes = Partial<Omit<Evaluation, 'rows'>>;

/** Returns the training responses' own distribution. */
function findClimate({
  task,
  columns,
  known,
  training,
}: Pick<Fold, 'task' | 'columns' | 'known' | 'training'>): WeightedValues {
  const rows = training.toSorted((a, b) => known[a] - known[b]);
  const values = Float64Array.from(rows, (row) => known[row]);
  const { weights: hash } = task.forest.frame;
  if (!hash) return { values };
  const weights = Float64Array.from(rows, (row) => columnValues(columns, hash)[row]);
  const total = sum(weights);
  return { values, weights: weights.map((weight) => weight / total) };
}

function byClimate(fold: Fold): Notes {
  const climate = findClimate(fold);
  const common = weightedSample(climate.values, climate.weights);
  for (const index of fold.heldOut.keys()) fold.score(index, fold.isShifted ? fold.bounded(index, climate) : common);
  return {};
}

function byForest(fold: Fold): Notes {
  const { task, heldOut } = fold;
  if (task.variables.length === 0) return byClimate(fold);
  const grown = fold.grow();
  const inputs = grown.inputs.map((values) => Float64Array.from(heldOut, (row) => values[row]));
  grown.predictor.eachDistribution(inputs, heldOut.length, (index, values, weights) =>
    fold.score(index, fold.bounded(index, { values, weights })),
  );
  const changing = task.variables.findIndex(({ name }) => name === task.effect);
  if (changing < 0) return {};
  const variables = describeVariables(task, grown);
  const ends = findEnds(grown.predictor, variables, task.forest.frame.bounds, [changing]);
  return {
    effect: computeEffect(grown.predictor, findSweep(variables, changing, task.directions), ends, task.isEvent),
  };
}

function readSeries({ task, columns }: Fold): Series {
  const { delays, sites } = task.adapting as NonNullable<EvaluationTask['adapting']>;
  return {
    times: columnValues(columns, task.times),
    delays: columnValues(columns, delays),
    sites: sites === undefined ? undefined : columnValues(columns, sites),
  };
}

function byAdapting(fold: Fold): Notes {
  const { task, columns, heldOut } = fold;
  const { response, bounds } = task.forest.frame;
  const pick = (values: Float64Array): Float64Array => Float64Array.from(heldOut, (row) => values[row]);
  const grown = task.variables.length > 0 ? fold.grow() : undefined;
  const climate = findClimate(fold);
  const { times, delays, sites } = readSeries(fold);
  const { checks, pools } = task.adapting as NonNullable<EvaluationTask['adapting']>;
  const rows = {
    inputs: grown?.inputs.map(pick) ?? [],
    offsets: bounds?.offsets === undefined ? undefined : pick(columnValues(columns, bounds.offsets)),
  };
  const habit = checks ? grown?.gatherExperience?.()?.habit : undefined;
  const base = grown?.predictor ?? constantForecaster(climate.values, climate.weights);
  if (pools) {
    const list = (values: Float64Array): (number | null)[] =>
      heldOut.map((row) => (Number.isNaN(values[row]) ? null : values[row]));
    const loss = task.scoresLoss
      ? { scoring: task.forest.scoring, levels: [...levelsToScore(task.forest)] }
      : undefined;
    const own = { quantiles: freeze(base, rows, heldOut.length), scaling: base.scale?.scaling, bounds, loss };
    return { frozen: { ...own, delays: list(delays), sites: sites && list(sites), habit, checks } };
  }
  const responses = pick(columnValues(columns, response));
  const forecasts = task.forecast === undefined ? undefined : pick(columnValues(columns, task.forecast));
  const series = { responses, forecasts, habit, times: pick(times), delays: pick(delays), sites: sites && pick(sites) };
  const [{ corrections, suspects }] = follow([listFollowed(sketchRows(base, rows, responses, bounds), series)], checks);
  const { forecaster, inputs } = withCorrections(base, rows, corrections, bounds);
  forecaster.eachDistribution(inputs, heldOut.length, (index, values, weights) =>
    fold.score(index, fold.bounded(index, { values, weights })),
  );
  return { suspects };
}

function byDecay(fold: Fold): Notes {
  const { task, columns, training, heldOut } = fold;
  const raw = task.adapting?.raw === undefined ? undefined : columnValues(columns, task.adapting.raw);
  const errors = columnValues(columns, task.forest.frame.response).map((value, row) => value - (raw?.[row] ?? 0));
  const { means, remaining } = forecastByDecay(errors, training, heldOut, readSeries(fold));
  for (const [index, row] of heldOut.entries()) {
    const centre = means[index] + (raw?.[row] ?? 0);
    fold.score(index, fold.bounded(index, { values: remaining.map((error) => centre + error) }));
  }
  return {};
}

function byNgr({ task, columns, known, training, heldOut, score, bounded }: Fold): Notes {
  const { weights, bounds } = task.forest.frame;
  const inputs = task.forest.inputs.map(({ column, levels }) => ({ values: columnValues(columns, column), levels }));
  const { means, deviations, used, failures } = forecastByNgr(
    known,
    inputs,
    training,
    heldOut,
    weights === undefined ? undefined : columnValues(columns, weights),
  );
  const normal = bounds && Float64Array.from(range(NORMAL_POINTS), (at) => normalQuantile((at + 0.5) / NORMAL_POINTS));
  for (const [index, mean] of means.entries()) {
    const values = normal?.map((value) => mean + deviations[index] * value);
    score(index, values ? bounded(index, { values }) : gaussian(mean, deviations[index]));
  }
  const warning =
    failures > 0
      ? `NGR failed to converge in ${counted(failures, 'trial fit')}; those terms were left out.`
      : undefined;
  return { variables: used.map((input) => task.variables[input].name), warning };
}

function byEnsemble({ task, columns, heldOut, score }: Fold): Notes {
  const members = task.members.map((hash) => columnValues(columns, hash));
  const offsets = task.forecast === undefined ? undefined : columnValues(columns, task.forecast);
  for (const [index, row] of heldOut.entries()) {
    const values = Float64Array.from(members, (member) =>
      offsets ? difference(member[row], offsets[row]) : member[row],
    )
      .filter((value) => !Number.isNaN(value))
      .sort();
    if (values.length > 0) score(index, weightedSample(values), values);
  }
  return { ranks: members.length + 1 };
}

const FORECASTERS = {
  model: byForest,
  honest: byForest,
  ngr: byNgr,
  climate: byClimate,
  ensemble: byEnsemble,
  decaying: byDecay,
};

export function evaluate(
  task: EvaluationTask,
  supplies: Supplies,
): { outcome: Evaluation | Observed | { crps: number[] }; scored?: Scored } {
  const { columns } = supplies;
  const { frame, seed } = task.forest;
  const response = columnValues(columns, frame.response);
  const known = trainingResponse(frame, columns);
  const training = range(response.length).filter((row) => !Number.isNaN(known[row]));
  const { folds, fold } = frame.heldOut as NonNullable<typeof frame.heldOut>;
  const ownFolds = columnValues(columns, folds);
  const heldOut = range(response.length).filter((row) => ownFolds[row] === fold && !Number.isNaN(response[row]));
  const sorted = Float64Array.from(training, (row) => known[row]).sort();
  const events = EVENT_LEVELS.map((level) => (task.isEvent ? 0 : quantileOfSorted(sorted, level)));
  if (task.method === 'observed') {
    const at = (hash: string): number[] => heldOut.map((row) => columnValues(columns, hash)[row]);
    const outcome = {
      origins: at(task.origins),
      times: at(task.times),
      responses: at(frame.response),
      forecasts: task.forecast ? at(task.forecast) : undefined,
      weights: frame.weights ? at(frame.weights) : undefined,
      events,
    };
    return { outcome };
  }

  const random = new Random(seed, 'ties', frame.heldOut?.fold ?? 0, frame.rows);
  const rows: Evaluation['rows'] = heldOut.map(() => null);
  const { scoring } = task.forest;
  const levels = levelsToScore(task.forest);
  const quantiles = new Float64Array(task.scoresLoss ? heldOut.length * levels.length : 0);
  const limits = limitsByRow(frame, columns);
  function bounded(index: number, { values, weights }: WeightedValues): Distribution {
    return weightedSample(limits ? censor(values.slice(), limits(heldOut[index])) : values, weights);
  }
  const loss = task.scoresLoss ? { scoring, levels: [...levels] } : undefined;
  function score(index: number, forecast: Distribution, members?: Float64Array): void {
    if (loss) quantiles.set(Float64Array.from(levels, forecast.quantile), index * levels.length);
    const ensemble = members && { members, size: task.members.length };
    rows[index] = scoreRow(forecast, response[heldOut[index]], { events, random, loss, ensemble });
  }
  const { adapts, forecaster } = TRAITS[task.method];
  const notes = (adapts ? byAdapting : FORECASTERS[forecaster])({
    task,
    columns,
    grow: () => fitterOf(task.forest).grow(task.forest, supplies),
    known,
    training,
    heldOut,
    score,
    bounded,
    isShifted: frame.bounds?.offsets !== undefined,
  });
  if (task.isBrief) return { outcome: { crps: rows.map((row) => rounded(row?.crps as number)) } };
  const observed = Float64Array.from(heldOut, (row) => response[row]);
  return {
    outcome: { rows, ranks: RANK_LEVELS.length + 1, variables: task.variables.map(({ name }) => name), ...notes },
    scored: task.scoresLoss && scoring === 'custom' ? { observed, quantiles, levels } : undefined,
  };
}
