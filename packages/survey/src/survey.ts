// A survey begins the run on a table that is read in place. Its submitter has seen only footers and a glance, so tasks count
// the rows, draw the sample, and make the spec from it.
import { distinct } from '@forestep/core';
import { componentsSchema, listRawColumns, type Recipe, recipeFor, recipeSchema } from '@forestep/features';
import type { Roles } from '@forestep/specs';
import { boundsSchema, labelsSchema, methodOf, SEARCH_ROWS, type Settings } from '@forestep/stepwise';
import { HELD_CELLS, knownNames, parseConditions, readingSchema, stretchSchema } from '@forestep/table';
import * as z from 'zod';

const texts = z.array(z.string());

/** How the cells of any stretch become columns. Each is read as a model reads new rows, so all agree. */
export const rulesSchema = z.object({
  /** All of the table's own columns. */
  names: texts,
  reading: readingSchema,
  options: z.object({
    where: texts.optional(),
    missing: texts.optional(),
    readAs: texts.optional(),
    angles: texts.optional(),
    calendar: z.boolean().optional(),
  }),
  recipe: recipeSchema.optional(),
  /** The columns that make the response. */
  response: z.object({
    target: z.string(),
    minus: z.string().optional(),
    minusIsVariable: z.boolean().optional(),
    time: z.string().optional(),
    blockBy: z.string().optional(),
    weights: z.string().optional(),
  }),
  labels: labelsSchema.optional(),
  learned: z.record(z.string(), componentsSchema).optional(),
});

export type Rules = z.output<typeof rulesSchema>;

export const surveySchema = z.object({
  rules: rulesSchema,
  stretches: z.array(stretchSchema),
  /** The columns to sample, and the candidates that the glance showed to be no variables. */
  sampled: texts,
  idle: z.array(
    z.object({
      name: z.string(),
      type: z.enum(['number', 'category', 'date', 'text']),
      isIndex: z.boolean().optional(),
    }),
  ),
  /** The columns that stay categories, however many levels they have. */
  categories: texts,
  roles: z.custom<Roles>((roles) => typeof roles === 'object'),
  prices: z.array(z.tuple([z.string(), z.number()])).optional(),
  /** What all groups of a model must agree on. A sole run finds it in its sample. */
  settled: z.object({ bounds: boundsSchema.optional() }).optional(),
  mayBeEmpty: z.boolean().optional(),
});

export type Survey = z.output<typeof surveySchema>;

/** Returns the part of the recipe that makes those of the `wanted` columns which the table lacks. */
export function findRecipe({ names, recipe }: Rules, wanted: string[]): Recipe | undefined {
  const own = new Set(names);
  return (
    recipe &&
    recipeFor(
      recipe,
      wanted.filter((name) => !own.has(name)),
      names,
    )
  );
}

/** Lists the table's own columns that have to be read for the `wanted` ones. */
export function listStored(rules: Rules, wanted: string[]): string[] {
  const [recipe, own] = [findRecipe(rules, wanted), new Set(rules.names)];
  const time = recipe?.harmonics || recipe?.calendar ? recipe.time : undefined;
  const tested = knownNames(
    rules.names,
    parseConditions(rules.options.where).map(({ column }) => column),
  );
  return distinct([...wanted, ...listRawColumns(recipe), ...(recipe?.vectors ?? []), time, ...tested]).filter((name) =>
    own.has(name),
  );
}

export function listResponseColumns({ response: { target, minus, time, blockBy, weights }, recipe }: Rules): string[] {
  return distinct([target, minus, time, blockBy, weights, recipe?.season && recipe.time]);
}

/** Fewer rows would choose poorly, however many candidates there are. */
const FEWEST_SAMPLED = 2000;
/** A sample that has all of the model's rows saves reading the table twice more, but each screen has to widen its cells. */
const MOST_FRAME_CELLS = 1.2e7;

/** Returns how many rows the sample is to have: those of the model where the table is narrow, and else those of the search. */
export function countSampled(rows: number, columns: number, settings: Settings): number {
  const framed = Math.min(rows, methodOf(settings).mostRows(settings));
  if (framed * columns <= (framed < rows ? MOST_FRAME_CELLS : HELD_CELLS)) return framed;
  const { scoreRows = rows } = settings;
  const usual = Math.min(SEARCH_ROWS, Math.max(FEWEST_SAMPLED, Math.floor(HELD_CELLS / columns)));
  return Math.min(rows, scoreRows > SEARCH_ROWS ? scoreRows : usual);
}
