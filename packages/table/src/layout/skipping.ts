// Accounts for the lines that are neither data nor names.
import { counted, listed } from '@forestep/core';

/** Consecutive lines, or rows of a sheet, that were left out for one reason. */
export interface Skipped {
  /** The file that has the lines. */
  file: string;
  /** The first line, counted from 1. */
  from: number;
  /** The last line. */
  to: number;
  /** Why they were left out. */
  reason:
    | 'blank'
    | 'comment'
    | 'above the header'
    | 'units or formats'
    | 'codes'
    | 'before --data-line'
    | 'repeated header'
    | 'footer'
    | 'another table';
}

const MOST_RANGES = 100_000;

export class SkippedLines {
  readonly ranges: Skipped[] = [];
  /** The skipped lines that have the shape of data. */
  private readonly doubtful = new Map<string, { lines: number[]; count: number; reason: Skipped['reason'] }>();

  add(range: Skipped, isLikeData = false): void {
    const { file, from, to, reason } = range;
    const last = this.ranges.at(-1);
    if (last?.file === file && last.reason === reason && last.to + 1 === from) last.to = to;
    else if (this.ranges.length < MOST_RANGES) this.ranges.push(range);
    if (!isLikeData) return;
    const own = this.doubtful.get(`${reason}\n${file}`) ?? { lines: [], count: 0, reason };
    if (own.count++ < 3) own.lines.push(from);
    this.doubtful.set(`${reason}\n${file}`, own);
  }

  listWarnings(): string[] {
    return [...this.doubtful].map(([key, { lines, count, reason }]) => {
      const remedy =
        reason === 'comment' ? 'Remove the # to read them.' : '--header-line and --data-line say where the table is.';
      return `${key.slice(reason.length + 1)} has ${counted(count, 'line that looks like data but is', 'lines that look like data but are')} skipped (${reason}): ${count > lines.length ? 'first ' : ''}${listed(lines.map(String))}. ${remedy}`;
    });
  }
}
