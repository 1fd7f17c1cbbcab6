// Suspects are numbers that may be codes for a missing value, although they are not plain enough to be taken as such.
import { counted, quote } from '@forestep/core';
import { type Edition, isEdition } from '../editions.js';
import type { Column } from '../table.js';
import { adviseMissing } from './declared.js';
import { looksLikeSentinel } from './missing.js';

interface End {
  column: Column;
  value: number;
  count: number;
  /** The value's distance from the others, over their range. */
  apart: number;
}

const FEWEST_OTHERS = 5;
const ROWS_GLANCED = 1000;

function findEnds(column: Column): End[] {
  const { values } = column;
  let [min, nextMin, minCount] = [Number.POSITIVE_INFINITY, Number.POSITIVE_INFINITY, 0];
  let [max, nextMax, maxCount] = [Number.NEGATIVE_INFINITY, Number.NEGATIVE_INFINITY, 0];
  for (let row = 0; row < values.length; row++) {
    const value = values[row];
    if (value < min) [min, nextMin, minCount] = [value, min, 1];
    else if (value === min) minCount++;
    else if (value < nextMin) nextMin = value;
    if (value > max) [max, nextMax, maxCount] = [value, max, 1];
    else if (value === max) maxCount++;
    else if (value > nextMax) nextMax = value;
  }
  if (min === max) return [{ column, value: min, count: minCount, apart: Number(looksLikeSentinel(min)) }];
  const stride = Math.ceil(values.length / ROWS_GLANCED);
  const seen = new Set<number>();
  for (let row = 0; row < values.length && seen.size <= FEWEST_OTHERS + 1; row += stride) seen.add(values[row]);
  const isVaried = seen.size > FEWEST_OTHERS + 1;
  return [
    { column, value: min, count: minCount, apart: isVaried ? (nextMin - min) / (max - nextMin) : 0 },
    { column, value: max, count: maxCount, apart: isVaried ? (max - nextMax) / (nextMax - min) : 0 },
  ];
}

/**
 * Warns of a value at an end of a column that recurs far from the rest. Less distance is enough for a run of nines, and
 * none where the same value is missing or suspect in another column.
 */
export function warnOfSuspects(columns: Column[], rules: { edition?: Edition }): void {
  const ends = columns
    .filter(({ type }) => type === 'number')
    .flatMap(findEnds)
    .filter(
      ({ value, count }) => Number.isFinite(value) && Math.abs(value) > 1 && (count > 1 || Math.abs(value) > 1e18),
    );
  const isFar = ({ value, apart }: End): boolean => apart >= (looksLikeSentinel(value) ? 0.25 : 1);
  const sentinels = new Set(columns.flatMap((column) => column.sentinels ?? []));
  const known = new Set([...sentinels, ...ends.filter(isFar).map(({ value }) => value)]);
  const suspects = ends.filter(
    (end) => isFar(end) || (known.has(end.value) && (end.apart > 0.1 || looksLikeSentinel(end.value))),
  );
  for (const { column, value, count } of suspects) {
    const [ifCode, ifValue] = isEdition(3, rules)
      ? [
          adviseMissing(column.name, [value]),
          adviseMissing(column.name, column.sentinels?.length ? ['none', ...column.sentinels] : ['none']),
        ]
      : [`--missing=${[...known].join()}`, `--missing ${[...sentinels].join() || 'none'}`];
    column.warnings.push(
      `Column ${quote(column.name)} has ${value} in ${counted(count, 'row')}, which is read as a value but looks like a code. If it means missing, pass ${ifCode}; if not, ${ifValue}.`,
    );
  }
}
