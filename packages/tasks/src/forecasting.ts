// What `predict` asks of a model about some rows. It runs in the caller's thread, or for many rows on several threads.
import { difference, rounded } from '@forestep/core';
import { type Forecaster, openForecaster } from '@forestep/model';

export interface Questions {
  levels: readonly number[];
  /** Thresholds on the target's scale. */
  above: readonly number[];
}

export interface Rows {
  count: number;
  /** A column for each of the model's variables. */
  inputs: Float64Array[];
  /** The `--minus` column. */
  offsets?: Float64Array;
}

/** A request to another thread. `key` names the encoded `model`, so that the thread opens it only once. */
export interface Forecasting {
  key: string;
  model: Uint8Array;
  rows: Rows;
  questions: Questions;
}

export interface Forecasted {
  answers: Float64Array;
}

function probabilityAbove(support: Float64Array, weights: Float64Array, threshold: number): number {
  let probability = 0;
  for (let bin = support.length - 1; bin >= 0 && support[bin] > threshold; bin--) probability += weights[bin];
  return Math.min(1, rounded(probability, 10));
}

/** Row after row, the quantiles and then the probabilities, on the target's scale. */
export function answerQuestions(
  forecaster: Forecaster,
  { count, inputs, offsets }: Rows,
  { levels, above }: Questions,
): Float64Array {
  const width = levels.length + above.length;
  const answers = new Float64Array(count * width);
  const quantiles = forecaster.quantiles(inputs, count, levels);
  for (let row = 0; row < count; row++) {
    for (let level = 0; level < levels.length; level++) {
      const quantile = quantiles[row * levels.length + level];
      answers[row * width + level] = offsets ? difference(quantile, -offsets[row]) : quantile;
    }
  }
  if (above.length === 0) return answers;
  forecaster.eachDistribution(inputs, count, (row, values, weights) => {
    const thresholds = above.map((threshold) => (offsets ? difference(threshold, offsets[row]) : threshold));
    answers.set(
      thresholds.map((threshold) => probabilityAbove(values, weights, threshold)),
      row * width + levels.length,
    );
  });
  return answers;
}

let opened: { key: string; forecaster: Forecaster } | undefined;

export function forecastRows({ key, model, rows, questions }: Forecasting): Forecasted {
  if (opened?.key !== key) opened = { key, forecaster: openForecaster(new Uint8Array(model)).forecaster };
  return { answers: answerQuestions(opened.forecaster, rows, questions) };
}
