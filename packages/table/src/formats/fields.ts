// What Parquet and Arrow share: a stored column becomes one of the table, or one for each member of its lists.
import { range } from '@forestep/core';
import { LIMITS } from '../limits.js';

/** A column of the table: a `stored` one, a member of a stored list, or a key of the file's folders. */
export interface Field {
  name: string;
  stored?: string;
  units?: string;
  read?(cell: unknown): unknown;
}

/** The seconds, milliseconds, microseconds and nanoseconds in an hour. */
export const PER_HOUR = [3600, 3.6e6, 3.6e9, 3.6e12];

/** `members` is the length of the longest list. `perHour` is set for durations and times of day, which become hours. */
export function listFields(name: string, members: number, perHour: number | undefined): Field[] {
  const units = perHour ? 'hours' : undefined;
  const read = perHour
    ? (cell: unknown) => (cell === null || cell === undefined ? null : Number(cell) / perHour)
    : undefined;
  if (members === 0) return [{ name, stored: name, units, read }];
  return range(Math.min(members, LIMITS.columns + 1)).map((member) => ({
    name: `${name}.${member + 1}`,
    stored: name,
    units,
    read(list) {
      const cell = (list as ArrayLike<unknown> | null)?.[member];
      return read ? read(cell) : cell;
    },
  }));
}
