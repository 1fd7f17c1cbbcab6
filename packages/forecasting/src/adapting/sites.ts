// Follows one quantity over a network: what all sites share on a day, and how each differs from that.
import { type Estimate, type Track, Tracker } from './tracker.js';

/** The rows of one day. */
interface Tally {
  total: number;
  count: number;
}

interface Series {
  /** The days that are over. */
  track?: Track;
  /** How many rows a day usually has. */
  usual: number;
  today: Tally;
}

const newSeries = (): Series => ({ usual: 0, today: { total: 0, count: 0 } });

/** A day with fewer rows than usual is noisier, though less than in proportion, since a day's errors go together. */
const doubtOf = ({ usual, today }: Series): number => Math.sqrt(Math.max(1, usual / today.count));

export class SiteTracker {
  private readonly common = newSeries();
  private readonly sites = new Map<string, Series>();
  /** The sites that have rows today, each with what was expected of it. */
  private readonly reporting = new Map<string, number>();
  private readonly commonTracker: Tracker;
  private readonly siteTracker: Tracker;
  /** The tracks with today's rows so far. */
  private readonly latest = new Map<Series, Track | undefined>();
  private day = Number.NaN;

  /** `variance` is that of one row's value, and `jump` the typical size of a jump. */
  constructor(variance: number, jump: number) {
    // The first guess is that about half of a row's variance is shared.
    this.commonTracker = new Tracker(0.6 * variance, jump);
    this.siteTracker = new Tracker(0.5 * variance, jump);
  }

  copy(): SiteTracker {
    const copySeries = (series: Series): Series => ({ ...series, today: { ...series.today } });
    return Object.assign(new SiteTracker(0, 0), {
      day: this.day,
      common: copySeries(this.common),
      sites: new Map([...this.sites].map(([site, series]) => [site, copySeries(series)])),
      reporting: new Map(this.reporting),
      commonTracker: this.commonTracker.copy(),
      siteTracker: this.siteTracker.copy(),
    });
  }

  /** Ends the last day. Days must rise. */
  startDay(day: number): void {
    const sites = [...this.reporting.keys()].map((site) => this.sites.get(site) as Series);
    const reported = this.common.today.count > 0 ? [this.common, ...sites] : [];
    const tracks = reported.map((series) => this.trackOf(series));
    this.commonTracker.learn(tracks.slice(0, 1) as Track[]);
    if (sites.length > 1) this.siteTracker.learn(tracks.slice(1) as Track[]);
    for (const [index, series] of reported.entries()) {
      series.track = tracks[index];
      series.usual += (series.usual > 0 ? 0.2 : 1) * (series.today.count - series.usual);
      series.today = { total: 0, count: 0 };
    }
    this.reporting.clear();
    this.latest.clear();
    this.day = day;
  }

  /** Takes one of today's rows. */
  add(site: string, value: number): void {
    const series = this.sites.get(site) ?? newSeries();
    const expected = this.reporting.get(site) ?? this.siteTracker.foresee(series.track, this.day).mean;
    this.sites.set(site, series);
    this.reporting.set(site, expected);
    series.today.total += value;
    series.today.count++;
    this.common.today.total += value - expected;
    this.common.today.count++;
    if (this.latest.size > 0) this.latest.clear();
  }

  private trackOf(series: Series): Track | undefined {
    const { common, day, latest } = this;
    const { track, today } = series;
    // A site that reports alone cannot be told from the network.
    if (today.count === 0 || (series !== common && this.reporting.size < 2)) return track;
    if (!latest.has(series)) {
      const shared = common.today.total / common.today.count;
      const [tracker, value] =
        series === common ? [this.commonTracker, shared] : [this.siteTracker, today.total / today.count - shared];
      latest.set(series, tracker.follow(track, day, value, doubtOf(series)));
    }
    return latest.get(series);
  }

  /** Returns what a site's value will be on a day, from all rows so far. */
  foresee(site: string, day: number): Estimate {
    const series = this.sites.get(site);
    const shared = this.commonTracker.foresee(this.trackOf(this.common), day);
    const own = this.siteTracker.foresee(series && this.trackOf(series), day);
    return { mean: shared.mean + own.mean, variance: shared.variance + own.variance };
  }
}
