// What directions need in training, most of all as the target.
import { InputError, quote } from '@forestep/core';
import { alignTarget, type Recipe, vectorNames, warnOfDirections } from '@forestep/features';
import type { Direction } from '@forestep/stepwise';
import { isEdition, knownNames, type Table } from '@forestep/table';
import type { Roles } from './roles.js';

export function isDirection(recipe: Recipe | undefined, target: string): boolean {
  return knownNames(recipe?.angles ?? [], [target]).length > 0;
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

/** Returns the directions that a model may have as their sine and cosine. */
export function listDirections(recipe?: Recipe): Direction[] | undefined {
  return recipe?.vectors?.map((name) => ({ name, vector: vectorNames(name) }));
}
