// Turns a design's columns into what the kernel needs. Each thread ranks a column once and keeps it while it
// has room.

import { Random } from '@forestep/core';
import { type ForestSettings, keysAt, rankVariable, type Training, type Variable } from '@forestep/forest';
import type { ForestDesign } from '@forestep/stepwise';
import { stratify, withinStrata } from './alike.js';
import { shadowRows } from './blocks.js';
import { type Columns, cached, columnValues } from './columns.js';
import { prepareRows } from './frames.js';

/** Picks one row from each equal stretch of the sorted response. It depends on the run's seed alone, not on the fit. */
function scoredRows(rows: number, count: number, seed: number): Uint32Array {
  const random = new Random(seed, 'scored rows');
  const edge = (index: number): number => Math.floor((index * rows) / count);
  return Uint32Array.from({ length: count }, (_, index) => edge(index) + random.below(edge(index + 1) - edge(index)));
}

export function pickScored({ scoreRows, seed }: ForestDesign, rows: number): Uint32Array | undefined {
  return scoreRows && scoreRows < rows ? scoredRows(rows, scoreRows, seed) : undefined;
}

/**
 * Returns for each row the row whose value the shadow at `index` takes. `variables` are the design's inputs, unshuffled.
 */
export function shadowSources(
  design: ForestDesign,
  { key, response, blocks }: ReturnType<typeof prepareRows>,
  variables: Variable[],
  index: number,
): Uint32Array {
  const { shadow = '', alike } = design.inputs[index];
  // The columns of one candidate move together, in the way that the first of them does.
  const first = design.inputs.findIndex((input) => input.shadow === shadow);
  const random = new Random(design.seed, 'shadow', shadow);
  const sources = shadowRows(response.rows.length, blocks, random);
  if (!alike) return sources;
  const given = design.inputs.flatMap((input, at) => (input.shadow === undefined ? at : []));
  const id = [key, 'strata', design.method.name, ...[first, ...given].map((at) => design.inputs[at].column)];
  const strata = cached(id, () =>
    stratify(
      variables[first],
      given.map((at) => variables[at]),
    ),
  );
  return withinStrata(sources, variables[first].keys, strata, random);
}

export function loadTraining(design: ForestDesign, columns: Columns): Training {
  const frame = prepareRows(design, columns);
  const { key, response, blocks, weights } = frame;
  const ranked = design.inputs.map(({ column, levels }) =>
    cached([key, column, levels], () => rankVariable(columnValues(columns, column), levels, response.rows)),
  );
  const variables = ranked.map(({ levels, keys }, index): Variable => {
    if (design.inputs[index].shadow === undefined) return ranked[index];
    return { levels, keys: keysAt(keys, shadowSources(design, frame, ranked, index)) };
  });
  return { response, variables, blocks, weights, scored: pickScored(design, response.rows.length) };
}

export function toForestSettings(design: ForestDesign): ForestSettings {
  const { trees, nodeSize, sampleFraction, maxSample, mtry, splitLevels, seed, stream } = design;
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
