// Follows daily series that are each a lasting level, plus a spell that fades, plus noise. The level is usually steady,
// and now and then jumps. Nobody knows how large the parts are or when the level jumped, so Kalman filters for several
// regimes and dates of the last jump run side by side, and each counts by how well it has foreseen the series. Series
// of one kind, such as those of a network's sites, share what they show about the regime.
import { sum } from '@forestep/core';

// The constants were set mostly on the training periods of nine real tables, where a change of one moved the CRPS by
// less than 1%.

/** The chance of a jump on one day, and at most in a gap. More follows an upgrade sooner, and a bad week further. */
const HAZARD = 0.0007;
const MOST_HAZARD = 0.2;
/** A series may have jumped in this many days before its first. */
const DAYS_BEFORE = 30;
/** The noise's degrees of freedom, an even number. Fewer trust an odd day less, also where it is the first of a change. */
const DEGREES = 10;
/** How many dates of the last jump each regime keeps. More cost time, and gained nothing. */
const STORIES = 5;
/** No regime is quite right, so evidence for one counts by half, and a day keeps this share of it. */
const TEMPER = 0.5;
const MEMORY = 0.99;
/** Series share the weather, so however many report on a day, they count as at most this many. */
const MOST_WITNESSES = 10;
/** The first guess at the noise counts as this many days, and is replaced over about this many. */
const GUESS_DAYS = 4;
const NOISE_DAYS = 100;
/** The noise stays above this share of the first guess, so that after a dry spell a wet day is no jump. */
const LEAST_NOISE = 0.7;
/** Without news, a level fades to 1/e in this many days. */
const FADING_DAYS = 365;

/** Variances are multiples of the noise's. */
interface Regime {
  /** The level's variance at the start, and what each day adds. */
  start: number;
  drift: number;
  /** The spell's variance, and the days in which it fades to 1/e. */
  spell: number;
  days: number;
  prior: number;
}

const SPELLS = [
  { spell: 0, days: 1 },
  { spell: 1, days: 1 },
  { spell: 3, days: 1.5 },
  { spell: 0.4, days: 5 },
  { spell: 0.1, days: 20 },
];
/** Most models have no lasting bias. Favouring that keeps noise out of their forecasts, and delays a slight correction. */
const REGIMES: Regime[] = SPELLS.flatMap((spell) => [
  { ...spell, start: 0, drift: 0, prior: 20 },
  { ...spell, start: 0.15 * (1 + spell.spell), drift: 3e-4 * (1 + spell.spell), prior: 1 },
]);

/** One filter: a date of the last jump, under one regime. */
interface Story {
  /** Its probability among its regime's stories. */
  weight: number;
  level: number;
  spell: number;
  levelVariance: number;
  spellVariance: number;
  covariance: number;
}

/** What one series has shown up to its latest day. It is never changed. */
export interface Track {
  day: number;
  /** Each regime's stories, the likeliest first. */
  stories: Story[][];
  /** Each regime's log-likelihood so far, and that of the latest day alone. */
  evidence: number[];
  gains: number[];
  /** Each regime's squared error on the latest day, as a multiple of what it expected. */
  surprises: number[];
}

export interface Estimate {
  mean: number;
  variance: number;
}

function normalize(logs: number[]): number[] {
  const most = Math.max(...logs);
  const weights = logs.map((log) => Math.exp(log - most));
  const total = sum(weights);
  return weights.map((weight) => weight / total);
}

/** `kept` is the share of the spell that is left, `spell` its usual variance, and `drift` what the level's gains. */
function advance(story: Story, kept: number, spell: number, drift: number): Story {
  return {
    weight: story.weight,
    level: story.level,
    spell: kept * story.spell,
    levelVariance: story.levelVariance + drift,
    spellVariance: spell + kept * kept * (story.spellVariance - spell),
    covariance: kept * story.covariance,
  };
}

/** Orders the stories in place, and drops one if there are too many. They are nearly in order, where `sort` is slow. */
function keepLikeliest(stories: Story[], total: number): Story[] {
  for (let next = 1; next < stories.length; next++) {
    const story = stories[next];
    let at = next;
    for (; at > 0 && stories[at - 1].weight < story.weight; at--) stories[at] = stories[at - 1];
    stories[at] = story;
  }
  const left = total - (stories.length > STORIES ? (stories.pop() as Story).weight : 0);
  for (const story of stories) story.weight /= left;
  return stories;
}

export class Tracker {
  /** Each regime's variance of the noise. */
  private readonly noises: number[];
  private readonly evidence = REGIMES.map(() => 0);
  private seen = 0;

  /** `variance` is a first guess at that of a day's value, and `jump` the typical size of a jump. */
  constructor(
    private readonly variance: number,
    private readonly jump: number,
  ) {
    this.noises = REGIMES.map(({ spell }) => variance / (1 + spell));
  }

  copy(): Tracker {
    const { variance, jump, noises, evidence, seen } = this;
    return Object.assign(new Tracker(variance, jump), { noises: [...noises], evidence: [...evidence], seen });
  }

  /** Returns the track with one more day. `doubt` multiplies the noise's variance, for a day with few rows. */
  follow(track: Track | undefined, day: number, value: number, doubt: number): Track {
    const next: Track = { day, stories: [], evidence: [], gains: [], surprises: [] };
    const elapsed = track ? day - track.day : DAYS_BEFORE;
    const chance = Math.min(MOST_HAZARD, HAZARD * elapsed);
    for (let index = 0; index < REGIMES.length; index++) {
      const regime = REGIMES[index];
      const noise = this.noises[index];
      const kept = Math.exp(-elapsed / regime.days);
      const stories = track?.stories[index].map((story) =>
        advance(story, kept, regime.spell, regime.drift * elapsed),
      ) ?? [{ weight: 1, level: 0, spell: 0, levelVariance: regime.start, spellVariance: regime.spell, covariance: 0 }];
      // A jump may be as large as the level, so that a huge change is soon caught up with, and soon undone.
      const size = Math.max(this.jump, Math.abs(stories[0].level));
      const jumped = advance(stories[0], 1, 0, 0);
      jumped.levelVariance += (size * size) / noise;
      jumped.weight = chance / (1 - chance);
      stories.push(jumped);
      let [total, surprise] = [0, 0];
      for (const story of stories) {
        const withLevel = story.levelVariance + story.covariance;
        const withSpell = story.spellVariance + story.covariance;
        const error = value - story.level - story.spell;
        const expected = withLevel + withSpell + doubt;
        const square = (error * error) / (expected * noise);
        // Under Student's t, a surprising day moves the filter as a noisier one would.
        const spread = 1 + square / DEGREES;
        let power = 1;
        // This takes a fifth of the time of a fractional power.
        for (let twice = 0; twice < DEGREES; twice += 2) power *= spread;
        story.weight /= power * Math.sqrt(spread * expected * noise);
        const damped = expected * Math.max(1, (DEGREES + square) / (DEGREES + 1));
        story.level += (withLevel * error) / damped;
        story.spell += (withSpell * error) / damped;
        story.levelVariance -= (withLevel * withLevel) / damped;
        story.spellVariance -= (withSpell * withSpell) / damped;
        story.covariance -= (withLevel * withSpell) / damped;
        total += story.weight;
        surprise += (story.weight * (DEGREES + 1) * square) / (DEGREES + square);
      }
      const gain = Math.log(total);
      next.stories.push(keepLikeliest(stories, total));
      next.gains.push(gain);
      next.evidence.push(MEMORY * (track?.evidence[index] ?? 0) + gain);
      next.surprises.push(surprise / total);
    }
    return next;
  }

  /** Learns the regime and the noise from all tracks that have just got a day. */
  learn(tracks: Track[]): void {
    const count = Math.min(tracks.length, MOST_WITNESSES);
    if (count === 0) return;
    this.seen = Math.min(this.seen + count, NOISE_DAYS * count);
    for (const index of REGIMES.keys()) {
      let surprise = 0;
      let gain = 0;
      for (const { surprises, gains } of tracks) {
        surprise += surprises[index] / tracks.length;
        gain += gains[index] / tracks.length;
      }
      const noise = this.noises[index] * (1 + (count / (this.seen + GUESS_DAYS)) * (surprise - 1));
      this.noises[index] = Math.max(noise, LEAST_NOISE * this.variance);
      // A track adds its own evidence, which is one witness's.
      this.evidence[index] = MEMORY * this.evidence[index] + (count - 1) * gain;
    }
  }

  /** Returns what the series will be on a later day, but for its noise. */
  foresee(track: Track | undefined, day: number): Estimate {
    if (!track) return { mean: 0, variance: 0 };
    const elapsed = day - track.day;
    const trust = normalize(
      REGIMES.map(({ prior }, index) => Math.log(prior) + TEMPER * (this.evidence[index] + track.evidence[index])),
    );
    const lasting = Math.exp(-elapsed / FADING_DAYS);
    let [mean, square] = [0, 0];
    for (const [index, { days }] of REGIMES.entries()) {
      const kept = Math.exp(-elapsed / days);
      for (const { weight, level, spell, levelVariance } of track.stories[index]) {
        const own = lasting * level + kept * spell;
        mean += trust[index] * weight * own;
        square += trust[index] * weight * (own * own + levelVariance * this.noises[index]);
      }
    }
    return { mean, variance: square - mean * mean };
  }
}
