// Finds each forecast's correction from the errors that were known when it was made. `predict --recent` and the replays
// of `score` and `study` all come here, and a correction follows from the known rows alone, so they agree exactly.
import { byName, groupBy } from '@forestep/core';
import { SiteTracker } from './sites.js';
import { type Correction, measureError, type Sketch, spreadOf, UNCHANGED } from './sketch.js';

export const DAY = 86_400_000;

export interface Dated {
  /** The time that the forecast is for, in milliseconds. */
  time: number;
  /** The name of the model that made it, and that of its site or group. */
  model: string;
  site: string;
  sketch: Sketch;
}

export interface Past extends Dated {
  /** Whether the model may have been trained on this row. */
  isTrained?: boolean;
}

export interface Wanted extends Dated {
  /** How old an observation must be to count, in milliseconds. Even at 0 it must be older than the forecast. */
  delay: number;
}

/** The typical jump of the level, in spreads, and of the width's logarithm. Larger ones are followed sooner, and overshot. */
const LEVEL_JUMP = 1.2;
const WIDTH_JUMP = 0.35;
/**
 * An upgrade shifts all days alike, while an error of rain grows with the amount. A level is therefore measured in the
 * model's usual spread, but in no more or less than this multiple of the row's own.
 */
const UNIT_RANGE = 1.5;
/** The level's own variance widens a forecast this many times over, since its filters are surer than they should be. */
const CAUTION = 2;
/** A stuck sensor has no errors to speak of, and must not make its forecasts narrower than this. */
const LEAST_STRETCH = 0.5;

const MEAN_SIZE = Math.sqrt(2 / Math.PI);
const newWidths = (): SiteTracker => new SiteTracker(1 / MEAN_SIZE ** 2 - 1, WIDTH_JUMP);
const dayOf = (time: number): number => Math.floor(time / DAY);

class Follower {
  private readonly levels = new SiteTracker(1, LEVEL_JUMP);
  /** The logarithms of the stretches. */
  private widths = newWidths();
  /** Each model's spreads so far, as a sum of logarithms. */
  private readonly spreads = new Map<string, { total: number; count: number }>();
  /** What was expected of each site before today's rows came. */
  private expected = new Map<string, { level: number; width: number }>();
  /** Errors on training rows look too small, so they may widen forecasts but never narrow them. */
  private isTrained = false;

  /** Starts a day on which these sites may report. */
  startDay(day: number, rows: Past[]): void {
    const { levels } = this;
    const wasTrained = this.isTrained;
    this.isTrained = rows[0].isTrained ?? false;
    if (wasTrained && !this.isTrained && this.widths.foresee('', day).mean < 0) this.widths = newWidths();
    const { widths } = this;
    levels.startDay(day);
    widths.startDay(day);
    const sites = [...new Set(rows.map(({ site }) => site))];
    this.expected = new Map(
      sites.map((site) => [site, { level: levels.foresee(site, day).mean, width: widths.foresee(site, day).mean }]),
    );
  }

  private unitOf({ model, sketch }: Dated): number {
    const [spread, all] = [spreadOf(sketch), this.spreads.get(model)];
    const usual = all ? Math.exp(all.total / all.count) : spread;
    return Math.min(UNIT_RANGE * spread, Math.max(spread / UNIT_RANGE, usual));
  }

  observe(row: Past): void {
    const { site, model, sketch } = row;
    const spread = spreadOf(sketch);
    const all = this.spreads.get(model) ?? { total: 0, count: 0 };
    this.spreads.set(model, { total: all.total + Math.log(spread), count: all.count + 1 });
    const { level, width } = this.expected.get(site) as { level: number; width: number };
    const [unit, stretch] = [this.unitOf(row), Math.max(Math.exp(width), LEAST_STRETCH)];
    const { score, size } = measureError(sketch, { shift: level * unit, stretch });
    this.levels.add(site, level + (score * stretch * spread) / unit);
    this.widths.add(site, Math.log(stretch) + size / MEAN_SIZE - 1);
  }

  correct(row: Dated): Correction {
    const [day, unit] = [dayOf(row.time), this.unitOf(row)];
    const level = this.levels.foresee(row.site, day);
    const width = this.widths.foresee(row.site, day).mean;
    const stretch = Math.max(Math.exp(width), this.isTrained ? 1 : LEAST_STRETCH);
    return {
      shift: level.mean * unit,
      stretch: Math.sqrt(stretch ** 2 + CAUTION * level.variance * (unit / spreadOf(row.sketch)) ** 2),
    };
  }
}

/** A forecast of a single value has no spread by which to measure an error or a correction. */
const isUsable = ({ time, sketch }: Dated): boolean => Number.isFinite(time + spreadOf(sketch)) && spreadOf(sketch) > 0;

/** The order of a file's rows must not change a sum. */
function inOrder(a: Past, b: Past): number {
  const [own, other] = [a.sketch, b.sketch];
  return (
    a.time - b.time ||
    byName(a.site, b.site) ||
    own.high - other.high ||
    own.knots[0] - other.knots[0] ||
    spreadOf(own) - spreadOf(other)
  );
}

/** Returns the correction of each wanted forecast. */
export function followErrors(past: Past[], wanted: Wanted[]): Correction[] {
  const known = past.filter((row) => isUsable(row) && !Number.isNaN(row.sketch.low)).sort(inOrder);
  const days = groupBy(known, ({ time }) => dayOf(time));
  const queue = wanted
    .map((row, place) => ({ row, place, latest: row.time - Math.max(row.delay, 0.5) }))
    .filter(({ row, latest }) => isUsable(row) && !Number.isNaN(latest))
    .sort((a, b) => a.latest - b.latest);
  const corrections = wanted.map(() => UNCHANGED);
  const follower = new Follower();
  let next = 0;
  for (const { row, place, latest } of queue) {
    for (; next < known.length && known[next].time <= latest; next++) {
      const day = dayOf(known[next].time);
      if (next === 0 || day > dayOf(known[next - 1].time)) follower.startDay(day, days.get(day) as Past[]);
      follower.observe(known[next]);
    }
    corrections[place] = follower.correct(row);
  }
  return corrections;
}
