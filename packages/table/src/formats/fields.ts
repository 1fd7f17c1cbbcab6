// What Parquet and Arrow share: a stored column becomes one of the table, or one for each member of its lists.
import { range } from '@forestep/core';
import type { Collector, Slot, Traits } from '../collector.js';
import { LIMITS } from '../limits.js';

/** A column of the table: a `stored` one, a member of a stored list, a range index, or a key of the file's folders. */
export interface Field extends Traits {
  name: string;
  stored?: string;
  units?: string;
  zone?: string;
  /** Makes the table's cell of the stored one, in this row of the file. */
  read?(cell: unknown, row: number): unknown;
}

/** The seconds, milliseconds, microseconds and nanoseconds in an hour. */
export const PER_HOUR = [3600, 3.6e6, 3.6e9, 3.6e12];

/** Returns a `read` for cells that count something. A gap stays one. */
export function fromCount(convert: (count: number) => unknown): Field['read'] {
  return (cell) => (cell === null || cell === undefined ? null : convert(Number(cell)));
}

/** `perHour` is set for durations and times of day, which become hours. */
export function inHours(perHour: number | undefined): Pick<Field, 'units' | 'read'> {
  return perHour ? { units: 'hours', read: fromCount((count) => count / perHour) } : {};
}

/** `members` is the length of the longest list, or 0 if the field holds none. */
export function spreadField(field: Field, members: number): Field[] {
  const { name, stored, units, read = (cell) => cell } = field;
  if (members === 0) return [field];
  return range(Math.min(members, LIMITS.columns + 1)).map((member) => ({
    ...{ name: `${name}.${member + 1}`, stored, units },
    read: (list, row) => read((list as ArrayLike<unknown> | null)?.[member], row),
  }));
}

/** Starts a file in the collector, and returns the slots of the fields that were chosen. */
export function beginFields(collector: Collector, fields: Field[]): Slot[] {
  for (const { name, zone } of fields) if (zone) collector.zones.set(name, zone);
  collector.unit = 'row';
  const [names, units] = [fields.map(({ name }) => name), fields.map(({ units }) => units)];
  return collector.begin(names, true, units, fields);
}
