// A recipe says which features are made, and from exactly which columns. A model stores it, so that `predict` takes
// raw members.
import { byName, InputError, listed, quote, splitAtCommas } from '@forestep/core';
import { findColumn, findColumns, knownNames, matchNames, numeric, type Table } from '@forestep/table';
import * as z from 'zod';
import { calendarSchema, learnCalendar } from './calendar.js';
import { listAngleSummaries } from './ensembles.js';
import type { FeatureOptions } from './options.js';
import { parseSeason } from './season.js';

const familySchema = z.object({ name: z.string(), columns: z.array(z.string()) });

export const recipeSchema = z.object({
  ensembles: z.array(familySchema.extend({ thresholds: z.array(z.number()), isAngle: z.boolean().optional() })),
  fields: z.array(familySchema.extend({ components: z.number() })),
  /** The date column, where harmonics, a season or the calendar need one. */
  time: z.string().optional(),
  harmonics: z.boolean(),
  /** The first and last day, as 100 × month + day. */
  season: z.tuple([z.number(), z.number()]).optional(),
  calendar: calendarSchema.optional(),
  /** Every column that holds directions, and those of them that get a sine and a cosine. */
  angles: z.array(z.string()).optional(),
  vectors: z.array(z.string()).optional(),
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
export function featureInputs(names: string[], options: FeatureOptions): string[] {
  const { members = [], field = [], on = [], angles = [], time } = options;
  return knownNames(names, [
    ...[...members, ...field].map((item) => splitNamed(item)[1]),
    ...on,
    ...angles,
    ...(time ? [time] : []),
  ]);
}

/** The options of a selection that bear on its features. */
interface Parts {
  target?: string;
  minus?: string;
  candidates?: string[];
  start?: string[];
}

/** An ensemble holds directions if --angles names it, or any of its members or summaries. */
function markAngles(table: Table, recipe: Recipe, list: string[], parts: Parts): Recipe {
  const aliases = (ensemble: Recipe['ensembles'][number]): string[] => [
    ensemble.name,
    ...listAngleSummaries({ ...ensemble, isAngle: true }),
  ];
  const names = [...new Set([...table.names, ...recipe.ensembles.flatMap(aliases)])];
  const named = matchNames({ source: table.source, names }, list, '--angles');
  const ensembles = recipe.ensembles.map((ensemble) => {
    if (![...aliases(ensemble), ...ensemble.columns].some((name) => named.includes(name))) return ensemble;
    if (ensemble.thresholds.length === 0) return { ...ensemble, isAngle: true };
    throw new InputError(
      `--thresholds cannot apply to ${quote(ensemble.name)}, which holds directions. Name another ensemble, as in rain=0.1.`,
    );
  });
  const point = recipe.fields.flatMap(({ columns }) => columns).find((name) => named.includes(name));
  if (point)
    throw new InputError(`--field cannot take directions, such as ${quote(point)}. Use the wind's two components.`);
  const members = ensembles.flatMap(({ isAngle, columns }) => (isAngle ? columns : []));
  const columns = named.filter((name) => table.columns.some((column) => column.name === name));
  const angles = [...new Set([...columns, ...members, ...ensembles.flatMap(listAngleSummaries)])].sort(byName);
  const among = (...lists: (string | string[] | undefined)[]): string[] =>
    knownNames(
      angles,
      lists.flatMap((own) => own ?? []),
    );
  const [[target], [minus]] = [parts.target, parts.minus].map((name) => among(name));
  if (minus !== undefined && target === undefined)
    throw new InputError(`--angles names ${quote(minus)}, the forecast of --minus, so it has to name the target too.`);
  // A member is a variable only where it is asked for.
  const asked = among(parts.minus, parts.candidates, parts.start);
  const idle = new Set(members.filter((name) => !asked.includes(name)));
  return { ...recipe, ensembles, angles, vectors: angles.filter((name) => name !== target && !idle.has(name)) };
}

/** The forecast of a direction is one too, named or not. */
function listAngles(table: Table, { angles = [], target, minus }: FeatureOptions & Parts): string[] {
  const isDirection = target !== undefined && knownNames(knownNames(table.names, angles), [target]).length > 0;
  return isDirection && minus !== undefined ? [...angles, minus] : angles;
}

/** Returns undefined if no feature is asked for. */
export function buildRecipe(table: Table, options: FeatureOptions & Parts): Recipe | undefined {
  const { members = [], field = [], thresholds = [], harmonics, calendar, season, target } = options;
  const angles = listAngles(table, options);
  const needsTime = harmonics ? '--harmonics' : calendar ? '--calendar' : season && '--season';
  if (members.length + field.length + thresholds.length + angles.length === 0 && !needsTime) return undefined;
  const families = listFamilies(table, members, '--members', target);
  const thresholdsFor = parseThresholds(thresholds, families);
  const time = needsTime ? dateColumnName(table, options.time, needsTime) : undefined;
  const recipe = {
    ensembles: families.map((family) => ({ ...family, thresholds: thresholdsFor(family) })),
    fields: listFamilies(table, field, '--field', target).map((family) => ({
      ...family,
      components: Math.min(options.components, family.columns.length),
    })),
    time,
    harmonics,
    season: season === undefined ? undefined : parseSeason(season),
    ...(calendar && { calendar: learnCalendar(findColumn(table, time as string, '--time')) }),
  };
  return angles.length > 0 ? markAngles(table, recipe, angles, options) : recipe;
}

export function listRawColumns(recipe: Recipe | undefined): string[] {
  return [...(recipe?.ensembles ?? []), ...(recipe?.fields ?? [])].flatMap(({ columns }) => columns);
}
