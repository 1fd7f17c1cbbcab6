// Makes one time from several columns, as in YEAR,MO,DY or date,hour.
import { counted, extent, InputError, quote } from '@forestep/core';
import { makeDay, parseClock } from './cells/dates.js';
import { findColumns } from './names.js';
import { type Column, cellText, numberColumn, type Table, withColumns } from './table.js';

const HOUR = 3_600_000;
const DAY_OF_YEAR = /doy|jday|julian|day|^d[yd]$/i;

/**
 * The clock may be hours, minutes and seconds in columns of their own, or one column of clock times, of hours, or of
 * hhmm.
 */
function readClock(parts: Column[]): (row: number) => number {
  const [first, minutes, seconds] = parts;
  if (!first) return () => 0;
  if (first.type !== 'number') {
    const clocks = first.levels.map(parseClock);
    return (row) => clocks[first.values[row]] ?? Number.NaN;
  }
  const { values } = first;
  const isCompact = !minutes && extent(values).max > 24;
  return (row) => {
    const [hour, minute] = isCompact
      ? [Math.floor(values[row] / 100), values[row] % 100]
      : [values[row], minutes?.values[row] ?? 0];
    const time = hour * HOUR + minute * 60_000 + 1000 * (seconds?.values[row] ?? 0);
    return hour >= 0 && minute >= 0 && minute < 60 && time <= 24 * HOUR ? Math.round(time) : Number.NaN;
  };
}

/** Reads the day, and returns the columns that are left for the clock. */
function readDay([first, second, ...rest]: Column[]): [day: (row: number) => number, clock: Column[]] {
  if (first.type === 'date') return [(row) => first.values[row], [second, ...rest]];
  const yearAt = (row: number): number => (first.values[row] >= 1000 ? first.values[row] : Number.NaN);
  if (DAY_OF_YEAR.test(second.name) || extent(second.values).max > 31) {
    const dayAt = (row: number): number => makeDay(yearAt(row), 1, 1) + 24 * HOUR * (second.values[row] - 1);
    return [(row) => (new Date(dayAt(row)).getUTCFullYear() === yearAt(row) ? dayAt(row) : Number.NaN), rest];
  }
  return [(row) => makeDay(yearAt(row), second.values[row], rest[0]?.values[row] ?? 1), rest.slice(1)];
}

/** Where `name` lists several columns, adds the time that they make, under that very name. */
export function withTimeFromParts(table: Table, name: string | undefined): Table {
  if (!name?.includes(',') || table.names.includes(name)) return table;
  const parts = findColumns(table, [name], '--time');
  if (parts.length < 2) return table;
  const doubt = parts.find((part) => part.type === 'date' && part.doubt)?.doubt;
  if (doubt) throw new InputError(doubt);
  const [dayAt, clock] = readDay(parts);
  const clockAt = readClock(clock);
  const column = numberColumn(name, table.rows, (row) => dayAt(row) + clockAt(row));
  const isBad = (time: number, row: number): boolean =>
    Number.isNaN(time) && parts.every(({ values }) => !Number.isNaN(values[row]));
  const [first, count] = [column.values.findIndex(isBad), column.values.filter(isBad).length];
  const example =
    first < 0 ? '' : `${quote(parts.map((part) => cellText(part, first)).join(' '))} in data row ${first + 1}`;
  const isText =
    parts.some((part) => part.type !== 'number' && part !== parts[0] && part !== clock[0]) ||
    parts[0].levels.length > 0;
  if (isText || clock.length > 3 || 2 * count > table.rows) {
    throw new InputError(
      `--time: ${quote(name)} makes no time${first < 0 ? '' : `, as with ${example}`}. Name the year (of four digits), month and day, or a date, and then the hour or clock time.`,
    );
  }
  const warnings =
    count > 0 ? [`--time: ${counted(count, 'row has', 'rows have')} no possible time, such as ${example}.`] : [];
  const { zone, offsets } = parts[0];
  return withColumns(table, [
    { ...column, zone, offsets, type: 'date', parts: parts.map((part) => part.name), warnings },
  ]);
}
