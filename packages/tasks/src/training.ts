// Turns a plan's columns into what the kernel needs. Each thread ranks a column once and keeps it while it has room.

import { Random } from '@forestep/core';
import { type ForestSettings, rankVariable, type Training, type Variable } from '@forestep/forest';
import type { ForestPlan } from '@forestep/stepwise';
import { strataOf, withinStrata } from './alike.js';
import { shadowRows } from './blocks.js';
import { type Columns, cached, columnOf } from './columns.js';
import { rowsOf } from './frames.js';

/** One row from each equal stretch of the sorted response. It depends on the run's seed alone, not on the fit. */
function scoredRows(rows: number, count: number, seed: number): Uint32Array {
  const random = new Random(seed, 'scored rows');
  const edge = (index: number): number => Math.floor((index * rows) / count);
  return Uint32Array.from({ length: count }, (_, index) => edge(index) + random.below(edge(index + 1) - edge(index)));
}

export function trainingOf(plan: ForestPlan, columns: Columns): Training {
  const { scoreRows, seed } = plan;
  const { key, response, blocks } = rowsOf(plan, columns);
  const { rows } = response;
  const ranked = plan.inputs.map(({ column, levels }) =>
    cached([key, column, levels], () => rankVariable(columnOf(columns, column), levels, rows)),
  );
  const variables = plan.inputs.map(({ shadow, alike }, index): Variable => {
    if (shadow === undefined) return ranked[index];
    // The columns of one candidate move together, in the way that the first of them does.
    const first = plan.inputs.findIndex((input) => input.shadow === shadow);
    const random = new Random(seed, 'shadow', shadow);
    let sources = shadowRows(rows.length, blocks, random);
    if (alike) {
      const given = plan.inputs.flatMap((input, at) => (input.shadow === undefined ? at : []));
      const id = [key, 'strata', ...[first, ...given].map((at) => plan.inputs[at].column)];
      const strata = cached(id, () =>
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
