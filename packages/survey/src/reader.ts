// Reads the columns of one stretch, with their features, a few at a time.
import { addFeatures, isInSeason, withLearned } from '@forestep/features';
import { type Columns, columnValues, prepareLots, type ReadSlab } from '@forestep/fitting';
import { dealUnits } from '@forestep/model';
import type { Access } from '@forestep/sources';
import { columnNamed, computeResponse, encodeLabels, findPlace, hashContent } from '@forestep/specs';
import { STREAMED_FOLDS } from '@forestep/stepwise';
import { type Column, type Data, matchCells, readTable, recallRules, type Stretch, type Table } from '@forestep/table';
import { listSources } from './procedure.js';
import { unpackSent } from './sent.js';
import { findRecipe, listStored, type Rules } from './survey.js';
import { type Meaning, slabReadingSchema } from './tasks.js';

/** What a thread has for reading: the bytes that were sent, and the places where it may read for itself. */
export interface Means {
  columns: Columns;
  access: Access;
}

/** Returns a table that has at least the `wanted` columns, in the rows that --where keeps. */
export type ReadColumns = (wanted: string[]) => Promise<Table>;

export async function openStretch(rules: Rules, stretch: Stretch, { columns, access }: Means): Promise<ReadColumns> {
  const { ParquetStretch } = await import('@forestep/table/parquet');
  const data = new ParquetStretch(stretch, { access, sent: (hash) => unpackSent(columnValues(columns, hash)) });
  const { options, reading, learned } = rules;
  return async (wanted) => {
    const names = listStored(rules, wanted);
    const request = { ...options, ...recallRules({ reading }), expected: { ...reading, names }, isStretch: true };
    const table = await readTable(data as unknown as Data, { ...request, choose: () => names });
    const recipe = findRecipe(rules, wanted);
    return recipe ? withLearned(addFeatures(table, recipe), learned && recipe, learned) : table;
  };
}

/** Returns the response, and how many rows lie in the season. Until the labels are known, their codes stand in. */
export function findResponse(
  read: Table,
  { response: roles, labels, recipe }: Rules,
): { response: Float64Array; rows: number } {
  const table = labels ? encodeLabels(read, roles.target, labels) : read;
  const response = computeResponse(table, roles);
  if (!recipe?.season) return { response, rows: table.rows };
  const [season, times] = [recipe.season, columnNamed(table, recipe.time as string).values];
  const isOut = (time: number): boolean => !Number.isNaN(time) && !isInSeason(time, season);
  return {
    response: response.map((value, row) => (isOut(times[row]) ? Number.NaN : value)),
    rows: table.rows - times.filter(isOut).length,
  };
}

/** Each stretch numbers its levels in its own way, so a level's hash stands for it. */
export function findUnits({ values, levels }: Column): Float64Array {
  const hashes = levels.map((level) => Number.parseInt(hashContent(level).slice(0, 12), 16));
  return levels.length > 0 ? values.map((code) => hashes[code]) : values;
}

function recode({ values, levels: own }: Column, levels: string[]): Float64Array {
  if (levels.length === 0) return own.length === 0 ? values : values.map(() => Number.NaN);
  const [match, codes] = [matchCells(levels), new Map(levels.map((level, code) => [level, code]))];
  const recoded = own.map((level) => codes.get(match(level) as string) ?? Number.NaN);
  const coded = new Float64Array(values.length);
  for (let row = 0; row < values.length; row++) coded[row] = values[row] >= 0 ? recoded[values[row]] : Number.NaN;
  return coded;
}

/** Returns the rows' folds: by their lots, or by the stretch of blocks that each one's unit lies in. */
export function dealRows(lotsOrUnits: Float64Array, seed: number, blocks?: { ends: number[] }): Float64Array {
  if (!blocks) return lotsOrUnits.map((lot) => Math.floor(STREAMED_FOLDS * lot));
  const [ends, dealt] = [Float64Array.from(blocks.ends), dealUnits(blocks.ends.length, seed, STREAMED_FOLDS)];
  return lotsOrUnits.map((unit) => dealt[findPlace(ends, unit)]);
}

function compute(meaning: Meaning, table: Table, rules: Rules, seed: number, slab: number): Float64Array {
  if (meaning.is === 'response') return findResponse(table, rules).response;
  if (meaning.is === 'column') return recode(columnNamed(table, meaning.name), meaning.levels);
  if (meaning.is === 'units') return findUnits(columnNamed(table, meaning.name));
  const [{ blocks }, lot] = [meaning, prepareLots(seed, slab, 'folds')];
  const own = blocks
    ? findUnits(columnNamed(table, blocks.name))
    : new Float64Array(table.rows).map((_, row) => lot(row));
  return dealRows(own, seed, blocks);
}

/** Opens the slab of a task whose `stretch` says where it is. */
export async function openSlab(
  task: { stretch?: unknown; slab: number; columns: Record<string, string>; forest: { seed: number } },
  means: Means,
): Promise<ReadSlab> {
  const { rules, stretch, meanings } = slabReadingSchema.parse(task.stretch);
  const read = await openStretch(rules, stretch, means);
  return async (columns) => {
    const wanted = columns.map((hash) => meanings[task.columns[hash]]);
    const table = await read(wanted.flatMap((meaning) => listSources(rules, meaning)));
    return wanted.map((meaning) => compute(meaning, table, rules, task.forest.seed, task.slab));
  };
}
