// How badly the models did out of bag in their training years. What happened then too is no alarm now.
import { distinct, extent, range } from '@forestep/core';
import type { Experience } from '@forestep/model';
import type { ScoredRow } from './rows.js';

/** The sums of one week of one model, and that model's risk. */
export type Week = Record<keyof Experience['weeks'] | 'risk', number>;

/** A stretch of training counts if it has this share of the rows that a full one has. */
const FULL_ENOUGH = 0.6;
/** No stretch is longer than this share of the record, since a few long ones do not show how they vary. */
const LONGEST = 0.25;

/** Returns the worst mean of any stretch of so many days, over the models that forecast these rows. */
export function recallWorst(rows: ScoredRow[], read: (week: Week) => [number, number]): (span: number) => number {
  const risks = new Map(rows.map(({ experience, expected = 0 }) => [experience, expected]));
  const records = distinct([...risks.keys()]);
  const { min, max } = extent(records.flatMap(({ weeks: { week } }) => [week[0], week[week.length - 1]]));
  // Times that are no dates may be of any size.
  const length = records.length > 0 && max - min < 1e4 ? max - min + 1 : 0;
  const [totals, counts] = range(2).map(() => new Float64Array(length + 1));
  for (const record of length > 0 ? records : []) {
    const { week, rows, telling, score, covered, loss } = record.weeks;
    for (const [at, own] of week.entries()) {
      const sums = { rows: rows[at], telling: telling[at], score: score[at], covered: covered[at], loss: loss[at] };
      const [total, count] = read({ week: own, risk: risks.get(record) as number, ...sums });
      totals[own - min + 1] += total;
      counts[own - min + 1] += count;
    }
  }
  const filled = counts.filter((count) => count > 0).length;
  for (let at = 1; at <= length; at++) {
    totals[at] += totals[at - 1];
    counts[at] += counts[at - 1];
  }
  const known = new Map<number, number>();
  function findWorst(weeks: number): number {
    const least = (FULL_ENOUGH * weeks * counts[length]) / filled;
    return range(Math.max(0, length + 1 - weeks)).reduce((worst, first) => {
      const count = counts[first + weeks] - counts[first];
      return count >= least ? Math.max(worst, (totals[first + weeks] - totals[first]) / count) : worst;
    }, 0);
  }
  return (span) => {
    const weeks = Math.min(Math.max(1, Math.round(span / 7)), Math.floor(LONGEST * filled));
    if (!known.has(weeks)) known.set(weeks, weeks > 0 ? findWorst(weeks) : 0);
    return known.get(weeks) as number;
  };
}
