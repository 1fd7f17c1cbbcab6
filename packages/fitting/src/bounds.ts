import { type Limits, limitsAt } from '@forestep/scores';
import type { Frame } from '@forestep/stepwise';
import { type Columns, columnValues } from './columns.js';

export { censor, type Limits, limitsAt } from '@forestep/scores';

/** Returns the limits of the response in each row of the table. */
export function limitsByRow({ bounds }: Frame, columns: Columns): ((row: number) => Limits) | undefined {
  if (!bounds) return undefined;
  const offsets = bounds.offsets === undefined ? undefined : columnValues(columns, bounds.offsets);
  const common = limitsAt(bounds);
  return offsets ? (row) => limitsAt(bounds, offsets[row]) : () => common;
}
