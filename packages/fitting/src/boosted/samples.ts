// Turns a design's columns into what the model needs. A thread keeps what it has worked out while it has room.
import { extent } from '@forestep/core';
import { valuesAt } from '@forestep/forest';
import {
  dealFolds,
  findKeys,
  type GivenLimits,
  type Input,
  learnInputScale,
  listFolds,
  type ModelSettings,
  type Sample,
  standardize,
} from '@forestep/model';
import type { BoostedDesign, ForestDesign, Frame } from '@forestep/stepwise';
import { type Limits, limitsByRow } from '../bounds.js';
import { type Columns, cached, columnValues } from '../columns.js';
import { prepareRows } from '../frames.js';
import { pickScored } from '../training.js';

export interface DesignedSample extends Sample {
  /** Names the rows and their folds, for whatever is cached about them. */
  key: unknown[];
  /** The responses as they were given, and as they are scored. */
  given: Float64Array;
  observed: Float64Array;
  /** Where each row is in the table. */
  rows: Uint32Array;
  limits?: (row: number) => Limits;
}

export function asBoosted(design: ForestDesign): BoostedDesign {
  if (design.method.name !== 'boosted') throw new Error(`The method ${design.method.name} has no such task.`);
  return design as BoostedDesign;
}

/** Returns the limits that leave the model none of its own to find. Those of a target are none of its error. */
export function findGivenLimits({ bounds, unbounded }: Frame): GivenLimits | undefined {
  if (unbounded || bounds?.offsets) return {};
  return bounds && !bounds.isDefault ? { lower: bounds.lower, upper: bounds.upper } : undefined;
}

export function prepareSample(design: ForestDesign, columns: Columns): DesignedSample {
  const frame = prepareRows(design, columns);
  const { response, blocks, weights } = frame;
  const { rows } = response;
  const { folds, explained } = design.frame;
  const key = [frame.key, design.frame.blocks, design.frame.weights, folds, design.seed];
  const inputs = design.inputs.map(({ column, levels }): Input => {
    // The values would take two thirds of the cache, are quick to gather again, and are seldom needed.
    let values: Float64Array | undefined;
    function gather(): Float64Array {
      values ??= valuesAt(columnValues(columns, column), rows);
      return values;
    }
    const { scale, keys } = cached([frame.key, 'input', column, levels], () => {
      const learned = learnInputScale(gather(), levels);
      return { scale: learned, keys: findKeys(gather(), learned) };
    });
    return {
      levels,
      scale,
      keys,
      get values(): Float64Array {
        return gather();
      },
    };
  });
  const [{ scale, streamedRows }, limits] = [asBoosted(design).method, findGivenLimits(design.frame)];
  const standardized = cached([frame.key, 'standardized', scale ?? 'plain', limits, explained], () =>
    standardize(response.values, scale, limits, explained),
  );
  return {
    key,
    given: response.values,
    observed: standardized.observed,
    rows,
    response: standardized,
    folds: cached([key, 'folds', streamedRows], () => {
      if (!folds || !streamedRows) return dealFolds(rows.length, blocks, design.seed);
      const ofRow = new Uint8Array(valuesAt(columnValues(columns, folds), rows));
      return listFolds(ofRow, extent(ofRow).max + 1);
    }),
    inputs,
    blocks,
    weights,
    limits: limitsByRow(design.frame, columns),
    scored: cached([rows.length, 'scored', design.scoreRows, design.seed], () => ({
      own: pickScored(design, rows.length),
    })).own,
  };
}

/** Returns the design as a model takes it, which has no node size where it is to find its own. */
export function toModelSettings(design: ForestDesign): Omit<ModelSettings, 'tuningLevels'> {
  const { tunesNodeSize, streamedRows, luck } = asBoosted(design).method;
  return { ...design, nodeSize: tunesNodeSize ? undefined : design.nodeSize, streamedRows, luck };
}
