import { counted, extent, InputError, quote } from '@forestep/core';
import { type Column, numeric } from '@forestep/table';

/** Refuses a weight that is missing or negative in a row that has a target. Returns the weights of those rows, and else 0. */
export function checkEachWeight(column: Column, target: Float64Array, place = ''): Float64Array {
  const { name, values } = numeric(column, '--weights');
  const used = values.map((weight, row) => (Number.isNaN(target[row]) ? 0 : weight));
  for (const [problem, holds] of [
    ['missing', Number.isNaN],
    ['negative', (weight: number): boolean => weight < 0],
  ] as const) {
    const first = used.findIndex(holds);
    if (first < 0) continue;
    throw new InputError(
      `--weights: ${quote(name)} is ${problem} in ${counted(used.filter(holds).length, 'row')}, first in data row ${first + 1}${place}. Give such rows a weight, or 0 to leave them out.`,
    );
  }
  return used;
}

/** Also refuses weights that are all zero. */
export function checkWeights(column: Column, target: Float64Array): Float64Array {
  const [{ name, values }, used] = [column, checkEachWeight(column, target)];
  if (extent(used).max === 0 && extent(target).count > 0)
    throw new InputError(`--weights: ${quote(name)} is zero in every row, so nothing would count.`);
  return values;
}
