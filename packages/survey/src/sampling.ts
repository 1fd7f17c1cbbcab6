// Counts the rows of a stretch, draws its part of the sample, and joins those parts.
import { byName, distinct, extent, groupBy, sum } from '@forestep/core';
import { batchColumns, drawShare, type Narrow, narrowValues, prepareLots, type Written } from '@forestep/fitting';
import { valuesAt } from '@forestep/forest';
import { packValue } from '@forestep/model';
import { checkEachWeight, checkWithin, columnNamed } from '@forestep/specs';
import { type Column, isFreeText, takeColumn, unifySpellings } from '@forestep/table';
import type { Count } from './procedure.js';
import { findResponse, type Means, openStretch } from './reader.js';
import { listResponseColumns } from './survey.js';
import type { CountTask, PlanTask, SampleTask } from './tasks.js';

export async function countStretch({ rules, stretch, bounds }: CountTask, means: Means): Promise<Count> {
  const table = await (await openStretch(rules, stretch, means))(listResponseColumns(rules));
  const { response, rows } = findResponse(table, rules);
  const [target, time, weights] = [rules.response.target, rules.response.time, rules.response.weights].map((name) =>
    name === undefined ? undefined : columnNamed(table, name),
  ) as [Column, Column?, Column?];
  if (weights) checkEachWeight(weights, target.values, ` of ${stretch[0].name}`);
  if (bounds && target.type === 'number') checkWithin(target.values, target.name, bounds);
  const dates =
    time?.type === 'date' ? extent(time.values.filter((_, row) => !Number.isNaN(response[row]))) : undefined;
  return { rows, used: extent(response).count, period: dates?.count ? [dates.min, dates.max] : undefined };
}

/** One column in the sampled rows of one stretch, with what all rows of that stretch show. */
interface Part extends Omit<Column, 'values' | 'spellings'> {
  values: Narrow;
  /** The stretch's rows, how many of them have a cell, and the least and the greatest of those. */
  whole: Float64Array;
}

export interface Sampled {
  slab: number;
  /** Each row's number from [0, 1), which gives it its fold unless a block does. */
  lots: Float64Array;
  parts: Part[];
}

/** Of a category with more levels than this in one stretch, such as the blocks of --block-by, only the sampled ones are kept. */
const MOST_LEVELS = 50_000;

function takePart(column: Column, rows: Uint32Array): Part {
  const { min, max, count } = extent(column.values);
  const offsets = column.offsets && valuesAt(column.offsets, rows);
  const taken =
    column.levels.length > MOST_LEVELS
      ? takeColumn(column, rows)
      : { ...column, offsets, values: valuesAt(column.values, rows) };
  const { spellings: _, values, ...rest } = taken;
  return { ...rest, values: narrowValues(values), whole: Float64Array.of(column.values.length, count, min, max) };
}

export async function sampleStretch(task: SampleTask, means: Means): Promise<Written> {
  const { rules, stretch, names, seed, slab, share } = task;
  const read = await openStretch(rules, stretch, means);
  const rows = drawShare(findResponse(await read(listResponseColumns(rules)), rules).response, seed, slab, share);
  const parts: Part[] = [];
  const lot = prepareLots(seed, slab, 'folds');
  for (const batch of batchColumns(names)) {
    const table = await read(batch);
    for (const name of batch) parts.push(takePart(columnNamed(table, name), rows));
  }
  return { outcome: {}, piece: packValue({ slab, lots: Float64Array.from(rows, lot), parts } satisfies Sampled) };
}

function joinValues(parts: ArrayLike<number>[]): Float64Array {
  const joined = new Float64Array(sum(parts.map(({ length }) => length)));
  let first = 0;
  for (const part of parts) {
    joined.set(part, first);
    first += part.length;
  }
  return joined;
}

/** One value among so many gaps is a flag, as it is in a table that is held. */
const GAPS_OF_A_FLAG = 0.2;

function joinColumn(parts: Part[], isCategory: boolean): Column {
  const { whole: _, ...first } = parts[0];
  const [rows, cells] = [0, 1].map((at) => sum(parts.map(({ whole }) => whole[at])));
  const levels = distinct(parts.flatMap((part) => part.levels)).sort(byName);
  const codes = new Map(levels.map((level, code) => [level, code]));
  const values = joinValues(
    parts.map((part) =>
      levels.length > 0 ? part.values.map((code) => codes.get(part.levels[code]) ?? Number.NaN) : part.values,
    ),
  );
  const ends = extent(parts.flatMap(({ whole }) => (whole[1] > 0 ? [whole[2], whole[3]] : [])));
  const differs = levels.length > 0 ? levels.length > 1 : ends.min < ends.max;
  const warned = parts.find(({ warnings }) => warnings.length > 0)?.warnings ?? [];
  const column = {
    ...first,
    ...{ values, levels, offsets: first.offsets && joinValues(parts.map(({ offsets = [] }) => offsets)) },
    varies: differs || (cells >= 5 && rows - cells >= GAPS_OF_A_FLAG * rows),
    warnings: parts.length > 1 ? warned.map((warning) => `In one part of the table: ${warning}`) : warned,
  };
  return !isCategory && isFreeText(column, cells) ? { ...column, type: 'text' } : unifySpellings(column, isCategory);
}

export function joinSample(
  pieces: Sampled[],
  { categories }: PlanTask['survey'],
): { columns: Column[]; lots: Float64Array } {
  const byName = groupBy(
    pieces.flatMap(({ parts }) => parts),
    ({ name }) => name,
  );
  return {
    columns: [...byName].map(([name, own]) => joinColumn(own, categories.includes(name))),
    lots: joinValues([...new Map(pieces.map(({ slab, lots }) => [slab, lots])).values()]),
  };
}
