// The limits of the target are those that were given, or else an end at which its values pile up.
import { counted, exceeds, InputError, quote } from '@forestep/core';
import { findPiles } from '@forestep/model';
import { type Bounds, methodOf, type Settings } from '@forestep/stepwise';
import type { Table } from '@forestep/table';
import { columnNamed, type Roles } from './roles.js';

export interface Bounding {
  bounds?: Bounds;
  roles: Roles;
  warnings: string[];
}

/**
 * The piles of honest forests, whose results never change: 5% of the rows at an end, or 1% if that is also twice as many
 * as have the next value.
 */
function findTies(sorted: Float64Array): ReturnType<typeof findPiles> {
  const [lowest, highest] = [sorted, sorted.toReversed()].map((values) => {
    const size = values.findIndex((value) => value !== values[0]);
    const next = values.lastIndexOf(values[size]) + 1 - size;
    const share = size / values.length;
    return size >= 3 && (share >= 0.05 || (share >= 0.01 && size >= 2 * next)) ? values[0] + 0 : undefined;
  });
  return { lowest, highest };
}

export function checkWithin(
  values: Float64Array,
  target: string,
  { lower = -Infinity, upper = Infinity }: Bounds,
): void {
  const outside = values.filter((value) => exceeds(-value, -lower) || exceeds(value, upper));
  if (outside.length === 0) return;
  throw new InputError(
    `--bounds: ${quote(target)} lies outside them in ${counted(outside.length, 'row')}, as with ${outside[0]}. Widen the bounds, or mark such values with --missing.`,
  );
}

/**
 * Subtracting a forecast would scatter a pile at a bound over all errors. The forecast then becomes a variable that is
 * always in, and the model learns the target itself.
 */
function withForecastAsVariable(roles: Roles, minus: string): Roles {
  const others = (names: string[]): string[] => names.filter((name) => name !== minus);
  return {
    ...roles,
    minusIsVariable: true,
    start: [minus, ...others(roles.start)],
    candidates: others(roles.candidates),
    together: roles.together?.map(others),
  };
}

export function settleBounds(table: Table, roles: Roles, settings: Settings): Bounding {
  const { target, minus } = roles;
  const given = settings.bounds;
  if (given === 'none') return { roles, warnings: [] };
  const sorted = columnNamed(table, target)
    .values.filter((value) => !Number.isNaN(value))
    .sort();
  const { adapts } = methodOf(settings);
  const { lowest, highest } = sorted[0] < (sorted.at(-1) as number) ? (adapts ? findPiles : findTies)(sorted) : {};
  if (!given && lowest === undefined && highest === undefined) return { roles, warnings: [] };
  if (!given && !adapts) {
    const warning = `${quote(target)} piles up at ${lowest ?? highest}, and with --minus its forecasts can pass that. Pass --bounds ${lowest ?? ''},${highest ?? ''} to prevent it.`;
    return { roles, warnings: minus === undefined ? [] : [warning] };
  }
  const bounds = given ?? { lower: lowest, upper: highest, isDefault: true };
  if (given) checkWithin(sorted, target, given);
  const isPiled =
    (lowest !== undefined && lowest === bounds.lower) || (highest !== undefined && highest === bounds.upper);
  return { bounds, roles: minus !== undefined && isPiled ? withForecastAsVariable(roles, minus) : roles, warnings: [] };
}
