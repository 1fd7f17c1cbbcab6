// This module turns a plan's columns into what the model needs. A centre is costly and serves a whole step, so each
// thread fits it once and keeps it while it has room.
import { valuesAt } from '@forestep/forest';
import {
  type Centre,
  dealFolds,
  findKeys,
  fitCentre,
  type Input,
  learnScale,
  type Sample,
  standardize,
} from '@forestep/model';
import type { ForestDesign } from '@forestep/stepwise';
import { type Limits, limitsByRow } from './bounds.js';
import { type Columns, cached, columnValues } from './columns.js';
import { prepareRows } from './frames.js';
import { pickScored, shadowSources } from './training.js';

export interface PlannedSample extends Sample {
  /** The key names the rows and their folds, for whatever is cached about them. */
  key: unknown[];
  /** These are the responses as they were given, and where each row is in the table. */
  observed: Float64Array;
  rows: Uint32Array;
  limits?: (row: number) => Limits;
}

export function prepareSample(plan: ForestDesign, columns: Columns): PlannedSample {
  const frame = prepareRows(plan, columns);
  const { response, blocks, weights } = frame;
  const { rows } = response;
  const key = [frame.key, plan.frame.blocks, plan.frame.weights, plan.seed];
  const unshuffled = plan.inputs.map(({ column, levels }): Input => {
    // The values would take two thirds of the cache, and are quick to gather again.
    const values = valuesAt(columnValues(columns, column), rows);
    const learned = cached([frame.key, 'input', column, levels], () => {
      const scale = learnScale(values, levels);
      return { scale, keys: findKeys(values, scale) };
    });
    return { levels, values, ...learned };
  });
  const inputs = unshuffled.map((input, index) => {
    if (plan.inputs[index].shadow === undefined) return input;
    const sources = shadowSources(plan, frame, unshuffled, index);
    return { ...input, values: valuesAt(input.values, sources), keys: sources.map((row) => input.keys[row]) };
  });
  return {
    key,
    observed: response.values,
    rows,
    response: cached([frame.key, 'standardized', plan.frame.unbounded], () =>
      standardize(response.values, !plan.frame.unbounded),
    ),
    folds: cached([key, 'folds'], () => dealFolds(rows.length, blocks, plan.seed)),
    inputs,
    blocks,
    weights,
    limits: limitsByRow(plan.frame, columns),
    scored: pickScored(plan, rows.length),
  };
}

/** Returns the centre of the sample's inputs, which are the first of the plan's. `key` names it. */
export function prepareCentre(
  { inputs, seed, maxSample }: ForestDesign,
  sample: PlannedSample,
): { key: unknown[]; fit(): Centre & { outOfFold: Float64Array } } {
  const key = [sample.key, 'centre', maxSample, inputs.slice(0, sample.inputs.length)];
  return { key, fit: () => cached(key, () => fitCentre(sample, { seed, maxSample })) };
}
