// New rows, as a model's forests need them.

import { counted, extent, InputError, listed, quote, rounded } from '@forestep/core';
import { addFeatures, isInSeason, type Recipe, rawColumnsOf, recipeFor, type Season } from '@forestep/features';
import { type InputScale, isFarOutside } from '@forestep/model';
import type { Model } from '@forestep/runs';
import {
  type Column,
  cellText,
  type Data,
  describeKey,
  findColumn,
  groupRows,
  knownNames,
  matchingKey,
  numeric,
  type ReadRequest,
  readTable,
  type Table,
} from '@forestep/table';

const NEEDS = 'The model cannot be used';

/** The new rows, with the features that they do not bring themselves. `recipe` is the part that had to be applied. */
export async function readInputs(
  { header }: Model,
  data: Data,
  request: ReadRequest,
  keep: string[],
): Promise<{ table: Table; recipe?: Recipe }> {
  const variables = header.groups.flatMap((group) => group.variables);
  const { by, features, missing } = header.inputs;
  const needed = [
    ...new Set([...variables.map(({ name }) => name), ...by, ...(header.minus === undefined ? [] : [header.minus])]),
  ];
  const recipeGiven = (names: string[]): Recipe | undefined =>
    features &&
    recipeFor(
      features,
      needed.filter((name) => knownNames(names, [name]).length === 0),
    );
  const table = await readTable(data, {
    ...request,
    missing: request.missing ?? missing,
    knownCategories: variables.filter(({ levels }) => levels.length > 0).map(({ name }) => name),
    choose: (names) =>
      knownNames(names, [
        ...needed,
        ...keep,
        ...rawColumnsOf(recipeGiven(names)),
        ...(features?.time ? [features.time] : []),
      ]),
  });
  const recipe = recipeGiven(table.names);
  if (!recipe) return { table };
  const times = recipe.season && table.columns.find(({ name, type }) => name === recipe.time && type === 'date');
  const outside = times
    ? times.values.filter((time) => !Number.isNaN(time) && !isInSeason(time, recipe.season as Season)).length
    : 0;
  const warnings =
    outside > 0 ? [`${counted(outside, 'row lies', 'rows lie')} outside the season that the model learned from.`] : [];
  return { table: addFeatures({ ...table, warnings: [...table.warnings, ...warnings] }, recipe), recipe };
}

export function numberInput(table: Table, name: string): Float64Array {
  return numeric(findColumn(table, name, NEEDS), NEEDS).values;
}

function levelInput(column: Column, levels: string[], warnings: Set<string>): Float64Array {
  const codes = new Map(levels.map((level, code) => [matchingKey([level]), code]));
  const exact = new Map(levels.map((level, code) => [level, code]));
  const unseen = new Set<string>();
  const values = column.values.map((_, row) => {
    const cell = cellText(column, row);
    const code = exact.get(cell) ?? codes.get(matchingKey([cell]));
    if (code === undefined && cell !== '') unseen.add(quote(cell));
    return code ?? Number.NaN;
  });
  if (unseen.size > 0)
    warnings.add(
      `Column ${quote(column.name)} has levels that the model has not seen, taken as missing: ${listed([...unseen])}.`,
    );
  return values;
}

/** Each variable's values, in the forest's order. */
export function forestInputs(
  table: Table,
  variables: Model['header']['groups'][number]['variables'],
  warnings: Set<string>,
): Float64Array[] {
  return variables.map(({ name, levels }) => {
    if (levels.length > 0) return levelInput(findColumn(table, name, NEEDS), levels, warnings);
    const values = numberInput(table, name);
    if (values.length > 0 && extent(values).count === 0)
      warnings.add(`Column ${quote(name)} is empty, so the forecasts do without it.`);
    return values;
  });
}

/** The model carries a trend on beyond its training range, so a wrong unit or a missing code there would mislead. */
export function farValueWarnings(
  variables: { name: string }[],
  inputs: Float64Array[],
  scales: InputScale[],
): string[] {
  return scales.flatMap((scale, index) => {
    const far = inputs[index].filter((value) => isFarOutside(value, scale));
    if (far.length === 0) return [];
    const range = [scale.knots[0], scale.knots.at(-1) as number].map((end) => rounded(end, 4)).join(' to ');
    return `Column ${quote(variables[index].name)} has ${counted(far.length, 'value')} far outside its training range of ${range}, such as ${rounded(far[0])}. Those forecasts are extrapolated; check the units and missing codes.`;
  });
}

/** The rows that go to each of the model's groups. */
export function routeRows({ header }: Model, table: Table, warnings: Set<string>): number[][] {
  const { by } = header.inputs;
  if (by.length === 0) return [Array.from({ length: table.rows }, (_, row) => row)];
  const cellsOf = (key: Record<string, string>, names: string[]): string => matchingKey(names.map((name) => key[name]));
  const columns = by.map((name) => findColumn(table, name, NEEDS));
  const known = new Map(header.groups.map(({ key }, group) => [cellsOf(key, by), group]));
  const routes: number[][] = header.groups.map(() => []);
  const unknown: string[] = [];
  for (const { key, rows } of groupRows(columns, table.rows)) {
    const group = known.get(
      cellsOf(
        key,
        columns.map(({ name }) => name),
      ),
    );
    if (group === undefined) unknown.push(describeKey(key));
    else routes[group] = routes[group].concat(rows).sort((a, b) => a - b);
  }
  const lost = table.rows - routes.reduce((count, rows) => count + rows.length, 0);
  if (lost === 0) return routes;
  const problem = `There is no model for ${unknown.length > 0 ? `the unknown group ${listed(unknown, 5)}` : 'rows without a group'}`;
  if (lost === table.rows)
    throw new InputError(
      `${problem}. There are models for ${listed(
        header.groups.map(({ key }) => describeKey(key)),
        5,
      )}.`,
    );
  warnings.add(`${problem}, so ${counted(lost, 'row is', 'rows are')} left blank.`);
  return routes;
}
