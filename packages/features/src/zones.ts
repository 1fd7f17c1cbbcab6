// The wall clock of a time. People and the sun keep local hours, whatever zone a file was written in.
import { counted, extent, InputError, quote } from '@forestep/core';
import type { Column } from '@forestep/table';

const MINUTE = 60_000;
const DAY = 86_400_000;

/** The clock of training: a named zone, or the offsets that its times were written with, in minutes and the latest last. */
export interface Clock {
  zone?: string;
  offsets?: number[];
}

/** Returns the minutes that a zone is ahead of UTC at a time. */
function openZone(zone: string, column: string): (time: number) => number {
  const parse = (text: string): number => {
    const [, sign = '+', hours = 0, minutes = 0] = /([+-])(\d\d):?(\d\d)?/.exec(text) ?? [];
    return Number(`${sign}1`) * (60 * Number(hours) + Number(minutes)) + 0;
  };
  if (/^(UTC|Z|(UTC)?[+-]\d\d(:?\d\d)?)$/i.test(zone)) return () => parse(zone);
  let format: Intl.DateTimeFormat;
  try {
    format = new Intl.DateTimeFormat('en', { timeZone: zone, timeZoneName: 'longOffset' });
  } catch {
    throw new InputError(`--calendar: column ${quote(column)} is in the time zone ${quote(zone)}, which is not known.`);
  }
  const lookUp = (time: number): number => parse(format.format(time));
  // A look-up is slow, and only two days in a year need more than one.
  const days = new Map<number, number>();
  const onDay = (day: number): number => days.get(day) ?? (days.set(day, lookUp(day * DAY)).get(day) as number);
  return (time) => {
    const day = Math.floor(time / DAY);
    return onDay(day) === onDay(day + 1) ? onDay(day) : lookUp(time);
  };
}

/** Returns each row's offset from UTC, which is NaN for a time without a zone. */
function listOffsets({ name, values, zone, offsets }: Column): Float64Array {
  const offsetAt = zone === undefined ? undefined : openZone(zone, name);
  return values.map((time, row) =>
    Number.isNaN(time) ? Number.NaN : (offsetAt?.(time) ?? offsets?.[row] ?? Number.NaN),
  );
}

export function learnClock(times: Column): Clock {
  if (times.zone !== undefined) return { zone: times.zone };
  const latest = new Map<number, number>();
  for (const [row, offset] of (times.offsets ?? []).entries())
    if (!Number.isNaN(offset)) latest.set(offset, Math.max(latest.get(offset) ?? -Infinity, times.values[row]));
  const offsets = [...latest].sort((a, b) => a[1] - b[1] || a[0] - b[0]).map(([offset]) => offset);
  return offsets.length > 0 ? { offsets } : {};
}

/**
 * Says whether an offset is that of the place in training. One hour more or less may be summer time, except to or from
 * UTC. Where training spanned several zones, every time keeps its own.
 */
function isLocal(offset: number, known: number[]): boolean {
  const { min, max } = extent(known);
  if (known.includes(offset) || max - min > 60) return true;
  return known.length === 1 && Math.abs(offset - min) === 60 && offset !== 0 && min !== 0;
}

/** Returns the times as the `clock` shows them. A time without a zone is taken as written. */
export function readWallClock(
  times: Column,
  { zone, offsets: known }: Clock,
): { local: Float64Array; warnings: string[] } {
  const inZone = zone === undefined ? undefined : openZone(zone, times.name);
  let moved = 0;
  const local = listOffsets(times).map((offset, row) => {
    const time = times.values[row];
    if (Number.isNaN(offset)) return time;
    if (inZone) return time + MINUTE * inZone(time);
    if (!known || isLocal(offset, known)) return time + MINUTE * offset;
    moved++;
    return time + MINUTE * known[known.length - 1];
  });
  const warning = `Column ${quote(times.name)} has ${counted(moved, 'time')} in another zone than in training, put on the clock of the last training rows. That is an hour off if summer time has begun or ended since.`;
  return { local, warnings: moved > 0 && known?.some((offset) => offset !== 0) ? [warning] : [] };
}
