// Finds each forecast's correction from the errors that were known when it was made. `predict --recent` and the replays
// of `score` and `study` all come here, and a correction follows from the known rows alone, so they agree exactly.
import { groupBy } from '@forestep/core';
import { DAY, type Dated, inOrder } from './rows.js';
import { SiteTracker } from './sites.js';
import { type Correction, measureError, spreadOf, UNCHANGED } from './sketch.js';
import type { Spell } from './suspects.js';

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
  private levels = new SiteTracker(1, LEVEL_JUMP);
  /** The logarithms of the stretches. */
  private widths = newWidths();
  /** Each model's spreads so far, as a sum of logarithms. */
  private spreads = new Map<string, { total: number; count: number }>();
  /** What was expected of each site before today's rows came. */
  private expected = new Map<string, { level: number; width: number }>();
  /** Errors on training rows look too small, so they may widen forecasts but never narrow them. */
  private isTrained = false;
  day = Number.NEGATIVE_INFINITY;

  copy(): Follower {
    const own = { levels: this.levels.copy(), widths: this.widths.copy(), spreads: new Map(this.spreads) };
    return Object.assign(new Follower(), this, own);
  }

  /** Starts a day on which these sites may report. */
  startDay(day: number, rows: Past[]): void {
    const { levels } = this;
    this.day = day;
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

/** Returns the places of the suspect rows among `known`, for each time at which some become so, in order. */
function listFindings(known: Past[], spells: Spell<Past>[]): { time: number; places: number[] }[] {
  const times = new Map<Past, number>();
  for (const { rows, knownAt } of spells)
    for (const row of rows) if (!times.has(row)) times.set(row, Math.max(row.time, knownAt));
  const suspects = known.flatMap((row, place) => (times.has(row) ? place : []));
  return [...groupBy(suspects, (place) => times.get(known[place]) as number)]
    .map(([time, places]) => ({ time, places }))
    .sort((a, b) => a.time - b.time);
}

/** Returns the correction of each wanted forecast. It is that of the known rows, less those known by then to be in `spells`. */
export function followErrors(past: Past[], wanted: Wanted[], spells: Spell<Past>[] = []): Correction[] {
  const known = past.filter((row) => isUsable(row) && !Number.isNaN(row.sketch.low)).sort(inOrder);
  const days = groupBy(known, ({ time }) => dayOf(time));
  const queue = wanted
    .map((row, place) => ({ row, place, latest: row.time - Math.max(row.delay, 0.5) }))
    .filter(({ row, latest }) => isUsable(row) && !Number.isNaN(latest))
    .sort((a, b) => a.latest - b.latest);
  const findings = listFindings(known, spells);
  /** A row that was learned may turn out suspect. The follower then goes back to what it was before that row. */
  const before = new Map<number, Follower | undefined>(findings.map(({ places }) => [places[0], undefined]));
  const isLeftOut = new Uint8Array(known.length);
  const corrections = wanted.map(() => UNCHANGED);
  let [follower, next, found] = [new Follower(), 0, 0];
  for (const { row, place, latest } of queue) {
    for (; findings[found]?.time <= latest; found++) {
      const { places } = findings[found];
      for (const suspect of places) isLeftOut[suspect] = 1;
      if (places[0] < next) [follower, next] = [before.get(places[0]) as Follower, places[0]];
      before.delete(places[0]);
    }
    for (; next < known.length && known[next].time <= latest; next++) {
      if (before.has(next)) before.set(next, follower.copy());
      if (isLeftOut[next]) continue;
      const day = dayOf(known[next].time);
      if (day > follower.day) follower.startDay(day, days.get(day) as Past[]);
      follower.observe(known[next]);
    }
    corrections[place] = follower.correct(row);
  }
  return corrections;
}
