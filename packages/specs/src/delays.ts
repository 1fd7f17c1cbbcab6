// How old an observation must be before a forecast may learn from it.
import { InputError, quote } from '@forestep/core';
import { findColumn, knownNames, numberColumn, numeric, type Table } from '@forestep/table';

const HOUR = 3_600_000;
const UNITS: Record<string, number> = { d: 24 * HOUR, h: HOUR, min: HOUR / 60 };

/** Returns each row's delay in milliseconds, from a text such as `2d`, or from a column of lead times in hours. */
export function readDelays(table: Table, given: string): Float64Array {
  const [, amount, unit] = /^(\d+\.?\d*|\.\d+)\s*(d|h|min)$/i.exec(given.trim()) ?? [];
  if (unit !== undefined)
    return numberColumn('', table.rows, () => Math.round(Number(amount) * UNITS[unit.toLowerCase()])).values;
  if (knownNames(table.names, [given]).length === 0)
    throw new InputError(
      `--adapt must be a delay with its unit, such as 2d or 36h, or a column of lead times in hours. ${quote(given)} is neither.`,
    );
  const { name, values } = numeric(findColumn(table, given, '--adapt'), '--adapt');
  const negative = values.find((hours) => hours < 0);
  if (negative !== undefined)
    throw new InputError(`--adapt: column ${quote(name)} holds ${negative}, and a lead time cannot be negative.`);
  return numberColumn('', table.rows, (row) => Math.round(values[row] * HOUR)).values;
}
