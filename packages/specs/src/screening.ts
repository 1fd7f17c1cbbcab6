import type { Column } from '@forestep/table';

/** Returns why a column cannot be a variable, judged on the rows that have a response. */
export function reasonToSetAside(column: Column, response: Float64Array): string | undefined {
  const { type, values, isIndex } = column;
  if (isIndex) return 'row index';
  let first = Number.NaN;
  let { varies = false } = column;
  let present = 0;
  let used = 0;
  for (let row = 0; row < values.length && !varies; row++) {
    if (Number.isNaN(response[row])) continue;
    used++;
    if (Number.isNaN(values[row])) continue;
    if (present++ === 0) first = values[row];
    varies = values[row] !== first;
  }
  if (present === 0 && !varies) return 'empty';
  if (type === 'date') return 'date';
  // One value among many gaps is a flag, such as "fog was seen", and a forest can split on it.
  const isFlag = present >= 5 && used - present >= used / 5;
  if (!varies && !isFlag) return 'constant';
  return type === 'text' ? 'free text' : undefined;
}
