// A recipe says which features are made, and from exactly which columns. A model stores this, so that `predict` takes
// raw members.
import { byName, InputError, listed, quote, splitAtCommas } from '@forestep/core';
import { findColumn, findColumns, knownNames, numeric, type Table } from '@forestep/table';
import * as z from 'zod';
import type { FeatureOptions } from './options.js';
import { parseSeason } from './season.js';

const familySchema = z.object({ name: z.string(), columns: z.array(z.string()) });

export const recipeSchema = z.object({
  ensembles: z.array(familySchema.extend({ thresholds: z.array(z.number()) })),
  fields: z.array(familySchema.extend({ components: z.number() })),
  /** This names the date column, where harmonics or a season need one. */
  time: z.string().optional(),
  harmonics: z.boolean(),
  /** These are the first and last day, as 100 × month + day. */
  season: z.tuple([z.number(), z.number()]).optional(),
});

export type Recipe = z.output<typeof recipeSchema>;
type Family = z.output<typeof familySchema>;

/** Without NAME=, a family is named after the start of its pattern. */
export function splitNamed(item: string): [name: string | undefined, list: string] {
  const at = item.indexOf('=');
  return at < 0 ? [undefined, item] : [item.slice(0, at).trim(), item.slice(at + 1)];
}

function listFamilies(table: Table, items: string[], flag: string, target: string | undefined): Family[] {
  return items.map((item) => {
    const [given, list] = splitNamed(item);
    const columns = findColumns(table, [list], flag)
      .map((column) => numeric(column, flag).name)
      .sort(byName);
    const leak = knownNames(columns, target === undefined ? [] : [target]);
    if (leak.length > 0) throw new InputError(`${flag}: ${quote(list)} includes the target, ${quote(leak[0])}.`);
    if (columns.length < 2)
      throw new InputError(
        `${flag}: ${quote(list)} matches only ${listed(columns.map(quote))}, and at least two columns are needed.`,
      );
    return { name: given || list.split(/[*,]/)[0].replace(/[\d._\s-]+$/, '') || 'members', columns };
  });
}

function parseThresholds(items: string[], families: Family[]): (family: Family) => number[] {
  const parsed = items.map((item) => {
    const [name, list] = splitNamed(item);
    const values = splitAtCommas([list]).map(Number);
    if (values.length === 0 || !values.every(Number.isFinite))
      throw new InputError(`--thresholds must be numbers, as in rain=0.1,5, not ${quote(item)}.`);
    if (!families.some((family) => family.name === (name ?? family.name))) {
      throw new InputError(`--thresholds: ${quote(item)} belongs to no ensemble of --members.`);
    }
    return { name, values };
  });
  return (family) =>
    [...new Set(parsed.filter(({ name = family.name }) => name === family.name).flatMap(({ values }) => values))].sort(
      (a, b) => a - b,
    );
}

export function dateColumnName(table: Table, name: string | undefined, flag: string): string {
  if (name === undefined) throw new InputError(`${flag} needs --time, to name the column of dates.`);
  const column = findColumn(table, name, '--time');
  if (column.doubt) throw new InputError(column.doubt);
  if (column.type === 'date') return column.name;
  throw new InputError(
    `${flag} needs dates, and column ${quote(column.name)} holds none. --dates reads Excel serials and Unix times.`,
  );
}

/** Returns the raw columns that the options name, which have to be read whatever else is. */
export function featureInputs(names: string[], { members = [], field = [], on = [], time }: FeatureOptions): string[] {
  return knownNames(names, [
    ...[...members, ...field].map((item) => splitNamed(item)[1]),
    ...on,
    ...(time ? [time] : []),
  ]);
}

/** Returns undefined if no feature is asked for. */
export function buildRecipe(table: Table, options: FeatureOptions & { target?: string }): Recipe | undefined {
  const { members = [], field = [], thresholds = [], harmonics, season, target } = options;
  if (members.length + field.length + thresholds.length === 0 && !harmonics && !season) return undefined;
  const families = listFamilies(table, members, '--members', target);
  const thresholdsFor = parseThresholds(thresholds, families);
  return {
    ensembles: families.map((family) => ({ ...family, thresholds: thresholdsFor(family) })),
    fields: listFamilies(table, field, '--field', target).map((family) => ({
      ...family,
      components: Math.min(options.components, family.columns.length),
    })),
    time: harmonics || season ? dateColumnName(table, options.time, harmonics ? '--harmonics' : '--season') : undefined,
    harmonics,
    season: season === undefined ? undefined : parseSeason(season),
  };
}

export function listRawColumns(recipe: Recipe | undefined): string[] {
  return [...(recipe?.ensembles ?? []), ...(recipe?.fields ?? [])].flatMap(({ columns }) => columns);
}
