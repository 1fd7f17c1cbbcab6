// R and pandas write the labels of their rows as columns without a name. Once rows are sorted, those seem to predict.
import { type Edition, isEdition } from './editions.js';
import type { Column } from './table.js';

const FIRST_NAME = /^(|Unnamed: 0|__index_level_0__|\.\.\.1)$/;
/** What pandas makes of an index that it has written and read again, and the ids with which Delta Lake tracks rows. */
const MADE_UP_NAME = /^(Unnamed: 0\.\d+|__index_level_\d+__|_row-(id|commit-version)-col-.*)$/;

/** Returns the positions in a header of the columns that label the rows. An index of several levels fills the first few. */
export function findIndexes(header: string[], rules: { edition?: Edition }): number[] {
  const positions = [...header.keys()];
  const found = positions.filter((at) => FIRST_NAME.test(header[at]) && (at === 0 || header[at] !== ''));
  if (!isEdition(4, rules)) return found.slice(0, 1);
  const leading = header.findIndex((name) => !/^(|Unnamed: \d+)$/.test(name));
  return positions.filter((at) => at < leading || found.includes(at) || MADE_UP_NAME.test(header[at]));
}

/** Says whether a column without a name has a whole number of its own for each row. */
export function numbersRows({ type, values }: Column, rules: { edition?: Edition }): boolean {
  const isLabel = (value: number): boolean => Number.isInteger(value) && value >= 0;
  return isEdition(4, rules) && type === 'number' && values.every(isLabel) && new Set(values).size === values.length;
}
