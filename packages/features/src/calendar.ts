// The hour of the day and the day of the week.
import { groupBy, InputError, listed, mean, quote, sum, writeFlag } from '@forestep/core';
import { type Column, numberColumn } from '@forestep/table';
import * as z from 'zod';
import { learnClock, readWallClock } from './zones.js';

export const calendarSchema = z.object({
  /** The parts that the training times had. */
  parts: z.array(z.enum(['hour_of_day', 'day_of_week'])),
  zone: z.string().optional(),
  offsets: z.array(z.number()).optional(),
});

export type Calendar = z.output<typeof calendarSchema>;
type Part = Calendar['parts'][number];

const HOUR = 3_600_000;
const DAY = 24 * HOUR;
/** Enough rows to show a cycle. More only add to the time that the look takes. */
const ROWS_JUDGED = 100_000;

/** Monday is 1 and Sunday 7, so that one split sets the weekend apart. */
const PARTS: Record<Part, (time: number) => number> = {
  hour_of_day: (time) => (time - DAY * Math.floor(time / DAY)) / HOUR,
  day_of_week: (time) => ((((Math.floor(time / DAY) + 3) % 7) + 7) % 7) + 1,
};

/** Monthly dates fall on all days of the week, and tell nothing of it. */
function findParts(local: Float64Array): Part[] {
  const times = local.filter((time) => !Number.isNaN(time));
  const varies = (part: Part): boolean => times.some((time) => PARTS[part](time) !== PARTS[part](times[0]));
  const days = [...new Set(times.map((time) => Math.floor(time / DAY)))].sort((a, b) => a - b);
  const isMonthly = days.every((day, at) => at === 0 || day - days[at - 1] >= 28);
  return (['hour_of_day', 'day_of_week'] as const).filter(
    (part) => varies(part) && (part === 'hour_of_day' || !isMonthly),
  );
}

export function learnCalendar(times: Column): Calendar {
  const clock = learnClock(times);
  const parts = findParts(readWallClock(times, clock).local);
  if (parts.length > 0) return { parts, ...clock };
  throw new InputError(
    `--calendar: the times in ${quote(times.name)} show neither the hour of the day nor the day of the week. --harmonics gives the time of year.`,
  );
}

export function calendarColumns(times: Column, calendar: Calendar): Column[] {
  const { local, warnings } = readWallClock(times, calendar);
  return calendar.parts.map((part, at) => ({
    ...numberColumn(part, local.length, (row) => PARTS[part](local[row])),
    warnings: at === 0 ? warnings : [],
  }));
}

/** An analysis of variance, which has to be beyond doubt and to explain a fiftieth of the variance. */
function differsBetween(classes: number[][]): boolean {
  const all = classes.flat();
  const [between, within] = [classes.length - 1, all.length - classes.length];
  const squares = (values: number[]): number => {
    const centre = mean(values);
    return sum(values.map((value) => (value - centre) ** 2));
  };
  const [total, left] = [squares(all), sum(classes.map(squares))];
  const ratio = (total - left) / between / (left / within);
  // The cube root of an F statistic is nearly normal.
  const [a, b] = [2 / (9 * between), 2 / (9 * within)];
  const score = ((1 - b) * Math.cbrt(ratio) - (1 - a)) / Math.sqrt(a + b * Math.cbrt(ratio) ** 2);
  return (
    within > between && total > 0 && left / within < (0.98 * total) / (all.length - 1) && (left === 0 || score > 3.5)
  );
}

/** Returns the parts of the calendar that the response follows. Rows that share a time count as one. */
function findFollowedParts(times: Float64Array, response: Float64Array): Part[] {
  const byTime = new Map<number, number[]>();
  for (let row = 0; row < Math.min(times.length, ROWS_JUDGED); row++)
    if (!Number.isNaN(times[row] + response[row]) && !byTime.get(times[row])?.push(response[row]))
      byTime.set(times[row], [response[row]]);
  return findParts(Float64Array.from(byTime.keys())).filter((part) => {
    // The hours of one day are no separate evidence about the days of the week.
    const unit = part === 'day_of_week' ? DAY : HOUR;
    const periods = [...groupBy(byTime, ([time]) => unit * Math.floor(time / unit))];
    const classes = [...groupBy(periods, ([start]) => PARTS[part](start)).values()];
    return differsBetween(classes.map((own) => own.map(([, period]) => mean(period.flatMap(([, values]) => values)))));
  });
}

/** Returns what to say if nothing is selected, where at least half of the `series` follow the clock. */
export function adviseCalendar(
  name: string,
  series: { times: Float64Array; response: Float64Array }[],
): string | undefined {
  const found = series
    .map(({ times, response }) => findFollowedParts(times, response))
    .filter(({ length }) => length > 0);
  if (found.length === 0 || 2 * found.length < series.length) return undefined;
  const parts = listed([...new Set(found.flat())].map((part) => `the ${part.replace('_of_', ' of the ')}`));
  return `The response follows ${parts}. Pass ${writeFlag('--time', name)} --calendar to use that.`;
}
