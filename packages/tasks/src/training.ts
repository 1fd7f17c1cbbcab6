// Turns a plan's columns into what the kernel needs. Each thread ranks a column once and keeps it while it has room.

import { Random } from '@forestep/core';
import {
  type ForestSettings,
  type Response,
  rankResponse,
  rankVariable,
  type Training,
  type Variable,
} from '@forestep/forest';
import type { ForestPlan } from '@forestep/stepwise';
import { LRUCache } from 'lru-cache';
import { strataOf, withinStrata } from './alike.js';
import { shadowRows, timeBlocks } from './blocks.js';

/** Columns by the hash of their content. */
export type Columns = ReadonlyMap<string, Float64Array>;

export const RANK_CACHE_BYTES = 96e6;
/** Where trees draw a capped sample, weights are gathered in about this many bins, which fit the fastest cache. */
const CAPPED_BINS = 4000;

const cache = new LRUCache<string, object>({ maxSize: RANK_CACHE_BYTES });

function cached<Value extends object>(key: unknown[], make: () => Value): Value {
  const id = JSON.stringify(key);
  const known = cache.get(id);
  if (known) return known as Value;
  const value = make();
  const size = Object.values(value).reduce((bytes: number, part) => bytes + (part?.byteLength ?? 0), 1000);
  cache.set(id, value, { size });
  return value;
}

export function columnOf(columns: Columns, hash: string): Float64Array {
  const column = columns.get(hash);
  if (!column) throw new Error(`Column ${hash} was not supplied.`);
  return column;
}

export function columnsOfForest({ frame, inputs }: ForestPlan): string[] {
  return [frame.response, ...(frame.blocks ? [frame.blocks.times] : []), ...inputs.map(({ column }) => column)];
}

/** One row from each equal stretch of the sorted response. It depends on the run's seed alone, not on the fit. */
function scoredRows(rows: number, count: number, seed: number): Uint32Array {
  const random = new Random(seed, 'scored rows');
  const edge = (index: number): number => Math.floor((index * rows) / count);
  return Uint32Array.from({ length: count }, (_, index) => edge(index) + random.below(edge(index + 1) - edge(index)));
}

export function trainingOf(plan: ForestPlan, columns: Columns): Training {
  const { frame, scoreRows, seed } = plan;
  const bins = plan.maxSample && CAPPED_BINS;
  const response: Response = cached([frame.response, bins], () =>
    rankResponse(columnOf(columns, frame.response), bins),
  );
  const { rows } = response;
  const layout = frame.blocks;
  const blocks =
    layout &&
    cached([frame.response, layout], () => {
      const times = columnOf(columns, layout.times);
      return timeBlocks(
        Float64Array.from(rows, (row) => times[row]),
        layout.length,
      );
    });

  const ranked = plan.inputs.map(({ column, levels }) =>
    cached([frame.response, column, levels], () => rankVariable(columnOf(columns, column), levels, rows)),
  );
  const variables = plan.inputs.map(({ shadow, alike }, index): Variable => {
    if (shadow === undefined) return ranked[index];
    // The columns of one candidate move together, in the way that the first of them does.
    const first = plan.inputs.findIndex((input) => input.shadow === shadow);
    const random = new Random(seed, 'shadow', shadow);
    let sources = shadowRows(rows.length, blocks, random);
    if (alike) {
      const given = plan.inputs.flatMap((input, at) => (input.shadow === undefined ? at : []));
      const key = [frame.response, 'strata', ...[first, ...given].map((at) => plan.inputs[at].column)];
      const strata = cached(key, () =>
        strataOf(
          ranked[first],
          given.map((at) => ranked[at]),
        ),
      );
      sources = withinStrata(sources, ranked[first].keys, strata, random);
    }
    const { levels, keys } = ranked[index];
    return { levels, keys: sources.map((row) => keys[row]) };
  });
  const scored = scoreRows && scoreRows < rows.length ? scoredRows(rows.length, scoreRows, seed) : undefined;
  return { response, variables, blocks, scored };
}

export function forestSettingsOf(plan: ForestPlan): ForestSettings {
  const { trees, nodeSize, sampleFraction, maxSample, mtry, splitLevels, seed, stream } = plan;
  return {
    trees,
    nodeSize,
    sampleFraction,
    maxSample,
    mtry,
    levels: splitLevels,
    seed: new Random(seed, 'forest', stream).seed(),
  };
}
