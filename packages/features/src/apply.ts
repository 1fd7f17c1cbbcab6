// Adds a recipe's features to a table.
import { InputError, quote, range } from '@forestep/core';
import {
  type Column,
  filterRows,
  findColumn,
  knownNames,
  numberColumn,
  numeric,
  type Table,
  withColumns,
} from '@forestep/table';
import { vectorNames, withVector, wrapAngles } from './angles.js';
import { calendarColumns } from './calendar.js';
import { type Components, componentColumns, componentNames, learnComponents } from './components.js';
import { type Ensemble, summaryColumns, summaryNames } from './ensembles.js';
import { dateColumnName, listRawColumns, type Recipe } from './recipe.js';
import { HARMONICS, harmonicColumns, isInSeason } from './season.js';

const NEEDS = 'A feature cannot be made';

function readValues(table: Table, names: string[]): Float64Array[] {
  const exact = new Map(table.columns.map((column) => [column.name, column]));
  return names.map((name) => numeric(exact.get(name) ?? findColumn(table, name, NEEDS), NEEDS).values);
}

function findTimes(table: Table, { time }: Recipe): Column {
  return findColumn(table, dateColumnName(table, time, 'A feature'), NEEDS);
}

/** Returns the part of a recipe that makes any of the `wanted` columns, for a table that has these `names`. */
export function recipeFor(recipe: Recipe, wanted: readonly string[], names: readonly string[] = []): Recipe {
  const vectors = recipe.vectors?.filter((angle) => vectorNames(angle).some((name) => wanted.includes(name)));
  const lacking = [...wanted, ...(vectors ?? []).filter((angle) => knownNames(names, [angle]).length === 0)];
  const isWanted = (made: string[]): boolean => made.some((name) => lacking.includes(name));
  const parts = recipe.calendar?.parts.filter((part) => isWanted([part])) ?? [];
  return {
    ...recipe,
    ensembles: recipe.ensembles.filter((ensemble) => isWanted(summaryNames(ensemble))),
    fields: recipe.fields.filter((field) => isWanted(componentNames(field))),
    harmonics: recipe.harmonics && isWanted(HARMONICS),
    calendar: parts.length > 0 ? { ...recipe.calendar, parts } : undefined,
    vectors,
  };
}

/** Returns the columns that a variable is computed from, or else the variable itself. */
export function traceSources(whole: Recipe | undefined, variable: string): string[] {
  const recipe = whole && recipeFor(whole, [variable]);
  const raw = listRawColumns(recipe);
  if (raw.length > 0) return raw;
  if (recipe?.vectors?.length) return recipe.vectors;
  return recipe?.time && (recipe.harmonics || recipe.calendar) ? [recipe.time] : [variable];
}

export function inSeason(table: Table, recipe: Recipe): Table {
  const { season } = recipe;
  if (!season) return table;
  const times = findTimes(table, recipe).values;
  // Rows without a time stay, to be counted where they are dropped.
  const kept = filterRows(table, (row) => Number.isNaN(times[row]) || isInSeason(times[row], season));
  if (kept.rows === 0) throw new InputError(`--season: no row of ${table.source} lies in the season.`);
  return kept;
}

function withFeatures(table: Table, added: Column[]): Table {
  const taken = new Set(table.names);
  const clash = added.find(({ name }) => taken.size === taken.add(name).size);
  if (clash)
    throw new InputError(
      `The feature ${quote(clash.name)} has the name of another column. Choose another NAME=, or rename that column.`,
    );
  return withColumns(table, added);
}

/** Adds what follows from each row alone. Components are left empty, to be learned for each group and fold. */
export function addFeatures(
  given: Table,
  recipe: Recipe,
  findMembers = (ensemble: Ensemble): string[] => ensemble.columns,
): Table {
  const { ensembles, angles, vectors = [], calendar } = recipe;
  const table = angles
    ? wrapAngles(given, [...angles, ...ensembles.filter(({ isAngle }) => isAngle).flatMap(findMembers)])
    : given;
  let featured = withFeatures(table, [
    ...ensembles.flatMap((ensemble) => summaryColumns(ensemble, readValues(table, findMembers(ensemble)))),
    ...(recipe.harmonics ? harmonicColumns(findTimes(table, recipe).values) : []),
    ...(calendar ? calendarColumns(findTimes(table, recipe), calendar) : []),
    ...recipe.fields.flatMap(componentNames).map((name) => numberColumn(name, table.rows, () => Number.NaN)),
  ]);
  for (const name of vectors) {
    const { table: marked, added } = withVector(featured, findColumn(featured, name, NEEDS), name);
    featured = withFeatures(marked, added);
  }
  return featured;
}

/** The components by the name of their field. */
export type Learned = Record<string, Components>;

export async function learn(
  table: Table,
  recipe: Recipe | undefined,
  isTraining = (_: number): boolean => true,
): Promise<Learned | undefined> {
  if (!recipe?.fields.length) return undefined;
  const rows = range(table.rows).filter(isTraining);
  if (rows.length === 0) throw new InputError('There are no rows to learn components from.');
  const learned: [string, Components][] = [];
  for (const field of recipe.fields)
    learned.push([field.name, await learnComponents(field, readValues(table, field.columns), rows)]);
  return Object.fromEntries(learned);
}

/** Fills in the components that `addFeatures` left empty. */
export function withLearned(table: Table, recipe: Recipe | undefined, learned: Learned | undefined): Table {
  if (!recipe || !learned) return table;
  const filled = recipe.fields.flatMap((field) =>
    componentColumns(field, readValues(table, field.columns), learned[field.name]),
  );
  return {
    ...table,
    columns: table.columns.map((column): Column => filled.find(({ name }) => name === column.name) ?? column),
  };
}
