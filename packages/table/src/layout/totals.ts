// Among new rows, a last one that is called Total may be a sum to skip, or a place that wants its forecast.
import { mean, sum } from '@forestep/core';
import { ColumnBuilder, trimCell } from '../cells/builder.js';
import type { Slot } from '../collector.js';

/** A total may have been taken before its parts were rounded. */
const TOLERANCE = 0.02;

/** Says whether a number of the row is the sum or the mean of its column's `rows`, or the row has no number to go by. */
export function sumsUp(cells: string[], slots: Slot[], rows: [from: number, to: number]): boolean {
  const verdicts = slots.flatMap(({ position, builder }) => {
    if (!(builder instanceof ColumnBuilder)) return [];
    const cell = trimCell(cells[position]);
    const stated = builder.parse(cell);
    if (Number.isNaN(stated)) return [];
    const values = builder.values.subarray(...rows).filter((value) => !Number.isNaN(value));
    const slack = Math.max(TOLERANCE * Math.abs(stated), 0.5 / 10 ** (/[.,](\d+)/.exec(cell)?.[1].length ?? 0));
    return [sum(values), mean(values)].some((own) => Math.abs(own - stated) <= slack);
  });
  return verdicts.length === 0 || verdicts.includes(true);
}
