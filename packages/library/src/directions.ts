// What directions need in training and in new rows, most of all as the target.
import { InputError, quote } from '@forestep/core';
import { alignDirections, alignTarget, type Recipe, vectorNames, warnOfDirections } from '@forestep/features';
import type { Model } from '@forestep/runs';
import { isFallback, type Roles } from '@forestep/specs';
import type { Direction } from '@forestep/stepwise';
import { findColumn, groupRows, isEdition, knownNames, type Table } from '@forestep/table';

type Header = Model['header'];

function isDirection(recipe: Recipe | undefined, target: string): boolean {
  return knownNames(recipe?.angles ?? [], [target]).length > 0;
}

export function forecastsDirections({ inputs, target }: Header): boolean {
  return isDirection(inputs.features, target);
}

/** Many calm hours at 0 would pass for a bound, and a circle has none. */
export function withoutBoundsOnCircle<Options extends { target: string; bounds?: unknown }>(
  options: Options,
  recipe: Recipe | undefined,
): Options {
  if (!isDirection(recipe, options.target)) return options;
  if (options.bounds === undefined || options.bounds === 'none') return { ...options, bounds: 'none' };
  throw new InputError(`--bounds cannot apply to ${quote(options.target)}, since a direction has no ends.`);
}

/** Takes the columns that are in use. Lays a target out on a line, and warns of directions that were not named. */
export function settleDirections(
  table: Table,
  recipe: Recipe | undefined,
  roles: Roles,
): { table: Table; warnings: string[] } {
  const keys = [...roles.by, roles.time, roles.blockBy, roles.weights];
  const measured = table.columns.filter(({ name, isIndex }) => !isIndex && !keys.includes(name));
  const warnings = isEdition(3, table) || recipe?.angles ? warnOfDirections(measured, recipe) : [];
  if (!recipe || !isDirection(recipe, roles.target)) return { table, warnings };
  // A pooled model needs all groups on one line.
  const aligned = alignTarget(table, recipe, roles.fallback ? { ...roles, by: [] } : roles);
  return { table: aligned.table, warnings: [...warnings, ...aligned.warnings] };
}

/**
 * Lays new rows out on the line of training, whose middle each group's climate shows. `findGroup` takes a row's cells
 * of --by.
 */
export function alignNewRows(
  header: Header,
  table: Table,
  members: string[],
  findGroup: (cells: string[]) => number | undefined,
): Table {
  const own = (name: string | undefined): string | undefined => name && knownNames(table.names, [name])[0];
  const by = header.inputs.by.filter(own).map((name) => findColumn(table, name, 'The model cannot be used'));
  const pooled = header.settings?.fallback ? header.groups.findIndex(({ key }) => isFallback(key)) : -1;
  const centres = new Float64Array(table.rows).fill(180);
  for (const { key, rows } of groupRows(by, table.rows)) {
    const { climate } = header.groups[findGroup(by.map(({ name }) => key[name])) ?? pooled] ?? {};
    for (const row of climate ? rows : []) centres[row] = (Number(climate?.[0]) + Number(climate?.at(-1))) / 2;
  }
  return alignDirections(
    table,
    { target: own(header.target) ?? header.target, minus: own(header.minus), members },
    centres,
  );
}

/** Returns the directions that a model may have as their sine and cosine. */
export function listDirections(recipe?: Recipe): Direction[] | undefined {
  return recipe?.vectors?.map((name) => ({ name, vector: vectorNames(name) }));
}
