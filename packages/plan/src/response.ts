import { counted, extent, InputError, quote } from '@forestep/core';
import { responseName } from '@forestep/stepwise';
import { numberColumn, type Table } from '@forestep/table';
import { columnNamed, type Roles } from './roles.js';

const FEWEST_ROWS = 20;

/** Drops the rounding error of binary arithmetic, so that 3.4 − 1.9 ties with 3.5 − 2 as it does on paper. */
export function difference(a: number, b: number): number {
  const scale = 10 ** (13 - Math.floor(Math.log10(Math.max(Math.abs(a), Math.abs(b)))));
  return scale >= 1 && scale <= 1e22 ? Math.round((a - b) * scale) / scale + 0 : a - b;
}

/** The target less the forecast. NaN in rows that cannot be used: those without a response, or without a time. */
export function responseOf(table: Table, { target, minus, time }: Roles): Float64Array {
  const observed = columnNamed(table, target).values;
  const forecast = minus === undefined ? undefined : columnNamed(table, minus).values;
  const times = time === undefined ? undefined : columnNamed(table, time).values;
  if (!forecast && !times) return observed;
  return numberColumn('', table.rows, (row) => {
    if (Number.isNaN(times?.[row])) return Number.NaN;
    return forecast ? difference(observed[row], forecast[row]) : observed[row];
  }).values;
}

/** Refuses a response that nothing can be learned from. Returns the number of usable rows. */
export function checkResponse(response: Float64Array, roles: Roles): number {
  const { min, max, count } = extent(response);
  const name = quote(responseName(roles));
  if (count < FEWEST_ROWS) {
    const needs = roles.time === undefined ? name : `${name} and a time`;
    throw new InputError(
      `Too few rows: ${count} of ${counted(response.length, 'row')} have ${needs}, and at least ${FEWEST_ROWS} are needed.`,
    );
  }
  if (min === max)
    throw new InputError(`The target ${name} is constant: it is ${min} in every row, so there is nothing to predict.`);
  if (max - min > 1e150)
    throw new InputError(`The target ${name} ranges from ${min} to ${max}, which is too wide to score. Rescale it.`);
  return count;
}
