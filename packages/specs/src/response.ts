import { counted, difference, extent, InputError, quote } from '@forestep/core';
import { responseName } from '@forestep/stepwise';
import { numberColumn, type Table } from '@forestep/table';
import { columnNamed, type Roles } from './roles.js';

export const FEWEST_ROWS = 20;

/** Returns the target less the forecast. It is NaN in rows that lack a response, time, block or weight. */
export function computeResponse(
  table: Table,
  { target, minus, minusIsVariable, time, blockBy, weights }: Omit<Roles, 'by' | 'start' | 'candidates'>,
): Float64Array {
  const [observed, forecast, times, blocks, counts] = [target, minus, time, blockBy, weights].map((name) =>
    name === undefined ? undefined : columnNamed(table, name).values,
  );
  if (!forecast && !times && !blocks && !counts) return observed as Float64Array;
  return numberColumn('', table.rows, (row) => {
    const value = observed?.[row] as number;
    if (
      Number.isNaN(times?.[row]) ||
      Number.isNaN(blocks?.[row]) ||
      Number.isNaN(forecast?.[row]) ||
      counts?.[row] === 0
    )
      return Number.NaN;
    return forecast && !minusIsVariable ? difference(value, forecast[row]) : value;
  }).values;
}

/** Refuses a response that nothing can be learned from. Returns the number of usable rows. */
export function checkResponse(response: Float64Array, roles: Roles, acceptsFewRows = false): number {
  const { min, max, count } = extent(response);
  const name = quote(responseName(roles));
  if (count < FEWEST_ROWS && !(acceptsFewRows && count > 0)) {
    const needs = roles.time === undefined ? name : `${name} and a time`;
    throw new InputError(
      `Too few rows: ${count} of ${counted(response.length, 'row')} have ${needs}, and at least ${FEWEST_ROWS} are needed.`,
    );
  }
  if (min === max && roles.labels) {
    const label = quote(min === 1 ? roles.labels.event : roles.labels.other);
    throw new InputError(
      `The target ${name} has only the class ${label} in the rows that are used, so there is nothing to predict.`,
    );
  }
  if (min === max)
    throw new InputError(`The target ${name} is constant: it is ${min} in every row, so there is nothing to predict.`);
  if (max - min > 1e150)
    throw new InputError(`The target ${name} ranges from ${min} to ${max}, which is too wide to score. Rescale it.`);
  return count;
}
