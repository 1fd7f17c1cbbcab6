// Time left is the work that remains, over the pace at which the batch has lately been served. That pace is measured
// against the clock, so it allows for other batches, for waits between rounds and for a busy machine.
import type { Backlog, BatchStatus } from '@forestep/cluster';

/** How fast a counter has risen lately. */
export class Rate {
  private readonly samples: [time: number, count: number][] = [];

  constructor(private readonly windowMs: number) {}

  /** Returns the rise in a second. */
  add(time: number, count: number): number {
    if (count < (this.samples.at(-1)?.[1] ?? 0)) this.samples.length = 0;
    this.samples.push([time, count]);
    while (time - this.samples[0][0] > this.windowMs) this.samples.shift();
    const [since, before] = this.samples[0];
    return time - since < 500 ? 0 : (1000 * (count - before)) / (time - since);
  }
}

/** A longer window gives a steadier estimate, which is slower to notice a new worker. */
const PACE_MS = 30_000;

export class TimeLeft {
  private rates = new Map<string, Rate>();

  /** Returns the seconds left of each batch that has several runs, and otherwise of its round. */
  estimate(now: number, batches: BatchStatus[], backlogs: Map<string, Backlog>): (number | undefined)[] {
    const known = this.rates;
    this.rates = new Map();
    return batches.map(({ id, runs, current, spent = 0 }) => {
      const backlog = backlogs.get(id);
      // The pace of one round's quick fits says nothing of the next one's slow ones.
      const [name, done, left] =
        runs.total === 1
          ? [`${id} ${current?.stage} ${current?.total}`, current?.done ?? 0, current && current.total - current.done]
          : [id, spent / 1000, backlog?.isWhole ? backlog.seconds : undefined];
      const rate = known.get(name) ?? new Rate(PACE_MS);
      this.rates.set(name, rate);
      const perSecond = rate.add(now, done);
      return left === undefined || perSecond === 0 ? undefined : left / perSecond;
    });
  }
}
