// `predict --recent` corrects each group by what all groups show. A group's folds are fitted apart from the others, so each
// hands over its uncorrected forecasts, and they are followed together here.
import { groupBy, normalCdf, normalQuantile, Random, range, rounded } from '@forestep/core';
import { type Forecastable, sketchRows, withCorrections } from '@forestep/forecasting';
import { describeScale, type Forecaster, fromQuantiles } from '@forestep/model';
import { censor, limitsAt, weightedSample } from '@forestep/scores';
import type { EndedFold } from './assemble.js';
import type { Evaluation, FoldResult, Frozen } from './fold.js';
import { type Followed, follow, listFollowed } from './replay.js';
import { scoreRow } from './row-scores.js';

/** A forecast is handed over as its quantiles at these normal scores. */
const SCORES = { first: -3.5, step: 0.125, count: 57 };
const LEVELS = range(SCORES.count).map((at) => normalCdf(SCORES.first + at * SCORES.step));

export function freeze(forecaster: Forecaster, { inputs }: Forecastable, count: number): number[] {
  return Array.from(forecaster.quantiles(inputs, count, LEVELS), (quantile) => rounded(quantile, 8));
}

/** Its one input is the row's place. */
function thaw({ quantiles, scaling }: Frozen): Forecaster {
  const scale = scaling && describeScale(scaling);
  return fromQuantiles(scale, ([places], count, levels) => {
    const spots = levels.map((level) =>
      Math.max(0, Math.min(SCORES.count - 1, (normalQuantile(level) - SCORES.first) / SCORES.step)),
    );
    const found = new Float64Array(count * levels.length);
    for (let row = 0; row < count; row++) {
      for (const [level, spot] of spots.entries()) {
        const cell = places[row] * SCORES.count + Math.floor(spot);
        const [low, high] = [quantiles[cell], quantiles[spot % 1 > 0 ? cell + 1 : cell]];
        const between = low + (spot % 1) * (high - low);
        found[row * levels.length + level] =
          scaling?.domain.grid && low < high ? (scale?.snap(between) as number) : between;
      }
    }
    return found;
  });
}

interface Member {
  result: FoldResult;
  frozen: Frozen;
  forecaster: Forecaster;
  rows: Forecastable;
  followed: Followed[];
}

function enrol(result: FoldResult, frozen: Frozen, model: string): Member {
  const { responses, forecasts, times } = result.observed;
  const forecaster = thaw(frozen);
  const rows = {
    inputs: [Float64Array.from(responses.keys())],
    offsets: forecasts && Float64Array.from(forecasts),
  };
  const sketches = sketchRows(forecaster, rows, Float64Array.from(responses), frozen.bounds);
  const series = { ...frozen, responses, forecasts, times };
  return { result, frozen, forecaster, rows, followed: listFollowed(sketches, series, model) };
}

function followTogether(members: Member[], seed: number): Evaluation[] {
  const found = follow(
    members.map(({ followed }) => followed),
    members[0].frozen.checks,
  );
  return members.map(({ result, frozen, forecaster, rows }, at) => {
    const { corrections, suspects } = found[at];
    const { responses, events } = result.observed;
    const corrected = withCorrections(forecaster, rows, corrections, frozen.bounds);
    const scoring = { events, random: new Random(seed, 'ties', at), loss: frozen.loss };
    const scores: Evaluation['rows'] = [];
    corrected.forecaster.eachDistribution(corrected.inputs, responses.length, (row, values, weights) => {
      const own = frozen.bounds ? censor(values.slice(), limitsAt(frozen.bounds, rows.offsets?.[row])) : values;
      scores[row] = scoreRow(weightedSample(own, weights), responses[row], scoring);
    });
    return { ...(result.methods.adapted as Evaluation), rows: scores, suspects, frozen: undefined };
  });
}

/** Returns the folds, with the method `adapted` following all groups of a fold together. */
export function poolAdapting(folds: EndedFold[], seed: number): EndedFold[] {
  const pooled = new Map<EndedFold, Evaluation>();
  const handed = folds.filter(({ result }) => result?.methods.adapted?.frozen);
  for (const own of groupBy(handed, ({ fold }) => fold).values()) {
    const members = own.map(({ key, result }) =>
      enrol(result as FoldResult, result?.methods.adapted?.frozen as Frozen, JSON.stringify(key)),
    );
    for (const [at, evaluation] of followTogether(members, seed).entries()) pooled.set(own[at], evaluation);
  }
  return folds.map((fold) => {
    const [{ result }, adapted] = [fold, pooled.get(fold)];
    return result && adapted ? { ...fold, result: { ...result, methods: { ...result.methods, adapted } } } : fold;
  });
}
