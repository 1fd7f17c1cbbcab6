// Runs on a worker: one method forecasts the held-out rows of one fold, and each row is scored.
import { forecastByNgr } from '@forestep/baselines/ngr';
import { counted, difference, quantileOfSorted, Random, range, rounded } from '@forestep/core';
import {
  type Distribution,
  EVENT_LEVELS,
  gaussian,
  pit,
  RANK_LEVELS,
  rankAmong,
  weightedSample,
} from '@forestep/scores';
import { type Columns, columnOf, effectOf, growModel, trainingResponse, viewsOf } from '@forestep/tasks';
import type { Evaluation, EvaluationTask, Observed } from './fold.js';
import { STUDY_LEVELS } from './levels.js';

interface Fold {
  task: EvaluationTask;
  columns: Columns;
  /** With the held-out rows blanked. Methods learn from this alone. */
  known: Float64Array;
  training: number[];
  heldOut: number[];
  /** Takes the forecast of the held-out row at `index`, and the members to rank it among if it has any. */
  score(index: number, forecast: Distribution, members?: Float64Array): void;
}

type Notes = Partial<Omit<Evaluation, 'rows'>>;

function sortedKnown({ known, training }: Pick<Fold, 'known' | 'training'>): Float64Array {
  return Float64Array.from(training, (row) => known[row]).sort();
}

function byClimate(fold: Fold): Notes {
  const forecast = weightedSample(sortedKnown(fold));
  for (const index of fold.heldOut.keys()) fold.score(index, forecast);
  return {};
}

function byForest(fold: Fold): Notes {
  const { task, columns, heldOut } = fold;
  if (task.variables.length === 0) return byClimate(fold);
  const grown = growModel(task.forest, columns);
  const inputs = grown.inputs.map((values) => Float64Array.from(heldOut, (row) => values[row]));
  grown.predictor.eachDistribution(inputs, heldOut.length, (index, values, weights) =>
    fold.score(index, weightedSample(values, weights)),
  );
  const changing = task.variables.findIndex(({ name }) => name === task.effect);
  if (changing < 0) return {};
  const views = viewsOf(grown);
  return {
    effect: effectOf(
      grown.predictor,
      task.variables.map((variable, index) => ({ ...variable, ...views[index] })),
      changing,
    ),
  };
}

function byNgr({ task, columns, known, training, heldOut, score }: Fold): Notes {
  const inputs = task.forest.inputs.map(({ column, levels }) => ({ values: columnOf(columns, column), levels }));
  const { means, deviations, used, failures } = forecastByNgr(known, inputs, training, heldOut);
  for (const [index, mean] of means.entries()) score(index, gaussian(mean, deviations[index]));
  const warning =
    failures > 0
      ? `NGR failed to converge in ${counted(failures, 'trial fit')}; those terms were left out.`
      : undefined;
  return { variables: used.map((input) => task.variables[input].name), warning };
}

function byEnsemble({ task, columns, heldOut, score }: Fold): Notes {
  const members = task.members.map((hash) => columnOf(columns, hash));
  const offsets = task.forecast === undefined ? undefined : columnOf(columns, task.forecast);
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
  selected: byForest,
  full: byForest,
  forest: byForest,
  backmse: byForest,
  ngr: byNgr,
  none: byClimate,
  ensemble: byEnsemble,
};

export function evaluate(task: EvaluationTask, columns: Columns): Evaluation | Observed {
  const { frame, seed } = task.forest;
  const response = columnOf(columns, frame.response);
  const known = trainingResponse(frame, columns);
  const training = range(response.length).filter((row) => !Number.isNaN(known[row]));
  const heldOut = range(response.length).filter((row) => Number.isNaN(known[row]) && !Number.isNaN(response[row]));
  const sorted = sortedKnown({ known, training });
  const events = EVENT_LEVELS.map((level) => quantileOfSorted(sorted, level));
  if (task.method === 'observed') {
    const at = (hash: string): number[] => heldOut.map((row) => columnOf(columns, hash)[row]);
    return {
      origins: at(task.origins),
      times: at(task.times),
      responses: at(frame.response),
      forecasts: task.forecast ? at(task.forecast) : undefined,
      events,
    };
  }

  const random = new Random(seed, 'ties', frame.heldOut?.fold ?? 0, frame.rows);
  const rows: Evaluation['rows'] = heldOut.map(() => null);
  function score(index: number, forecast: Distribution, members?: Float64Array): void {
    const y = response[heldOut[index]];
    const rank = rankAmong(members ?? RANK_LEVELS.map(forecast.quantile), y, random.uniform());
    rows[index] = {
      crps: rounded(forecast.crps(y), 10),
      pit: rounded(pit(forecast, y, random.uniform()), 4),
      // Where members are missing, the rank is stretched over those of the whole ensemble.
      rank: members ? Math.floor(((rank + random.uniform()) * (task.members.length + 1)) / (members.length + 1)) : rank,
      quantiles: STUDY_LEVELS.map((level) => rounded(forecast.quantile(level), 8)),
      chances: events.map((event) => Math.round(1e4 * (1 - forecast.cdf(event)[1])) / 1e4),
    };
  }
  const notes = FORECASTERS[task.method]({ task, columns, known, training, heldOut, score });
  return { rows, ranks: RANK_LEVELS.length + 1, variables: task.variables.map(({ name }) => name), ...notes };
}
