// What a model's out-of-bag forecasts show of its training period, by which later observations and scores are judged.
import { groupBy, mean, pinball, range, sum } from '@forestep/core';
import { type Experience, type Habit, WEEK } from '@forestep/model';
import { normalScoreOf, shareCovered } from '@forestep/scores';
import type { Scored } from '../losses.js';
import type { DesignedSample } from './samples.js';

/** A value is a habit if this share of the rows have it, and it has been followed by so many rows. */
const HABIT = { share: 0.02, rows: 20 };
/** A longer record would add bytes, and seasons that no longer occur. */
const MOST_WEEKS = 1600;

interface Judged {
  /** Its place in the sample. */
  row: number;
  own: Float64Array;
}

/** `own` are quantiles at even levels. Returns the chances of less than the value, and of at most that. */
function findChances(own: Float64Array, value: number): [less: number, atMost: number] {
  const tie = 1e-7 * Math.abs(value);
  let [less, atMost] = [0, 0];
  for (const quantile of own) {
    if (quantile < value - tie) less++;
    if (quantile <= value + tie) atMost++;
  }
  return [(less + 0.25) / (own.length + 0.5), (atMost + 0.25) / (own.length + 0.5)];
}

/** Returns for each row the one before it at its site, or nothing if no category tells the rows of one time apart. */
function findEarlier({ inputs }: DesignedSample, times: Float64Array): Map<number, number> | undefined {
  const order = range(times.length).sort((a, b) => times[a] - times[b]);
  for (const keys of [undefined, ...inputs.filter(({ levels }) => levels > 0).map((input) => input.keys)]) {
    const [earlier, latest] = [new Map<number, number>(), new Map<number, number>()];
    let clashes = 0;
    for (const row of order) {
      const before = latest.get(keys?.[row] ?? 0);
      if (before !== undefined && times[before] < times[row]) earlier.set(row, before);
      else if (before !== undefined) clashes++;
      latest.set(keys?.[row] ?? 0, row);
    }
    if (clashes <= 0.05 * times.length) return earlier;
  }
  return undefined;
}

function findHabit(sample: DesignedSample, times: Float64Array, judged: Judged[]): Habit | undefined {
  const { given } = sample;
  const alike = [...groupBy(given, (value) => value).values()].reduce((a, b) => (b.length > a.length ? b : a));
  const [value] = alike;
  const earlier = alike.length >= HABIT.share * given.length ? findEarlier(sample, times) : undefined;
  const after = judged.filter(({ row }) => given[earlier?.get(row) ?? -1] === value);
  if (after.length < HABIT.rows) return undefined;
  const foreseen = sum(after.map(({ own }) => findChances(own, value)).map(([less, atMost]) => atMost - less));
  const repeats = after.filter(({ row }) => given[row] === value).length;
  return { value, persistence: Math.max(0, (repeats - foreseen) / (after.length - foreseen)) };
}

/** `times` are those of the sample's rows, and `scored` has even levels. */
export function gatherExperience(sample: DesignedSample, times: Float64Array, scored: Scored): Experience {
  const { quantiles, levels } = scored;
  const judged = range(scored.observed.length)
    .map((at) => ({
      row: sample.scored?.[at] ?? at,
      own: quantiles.subarray(at * levels.length, (at + 1) * levels.length),
    }))
    .filter(({ own }) => !Number.isNaN(own[0]));
  const weeks = [...groupBy(judged, ({ row }) => Math.floor(times[row] / WEEK))]
    .sort(([a], [b]) => a - b)
    .slice(-MOST_WEEKS)
    .map(([week, rows]) => {
      const each = rows.map(({ row, own }) => {
        const [observed, chances] = [sample.observed[row], findChances(own, sample.observed[row])];
        return {
          score: own[own.length >> 2] < own[(3 * own.length) >> 2] ? [normalScoreOf(...chances)] : [],
          covered: shareCovered(...chances, 0.1, 0.9),
          loss: mean(own.map((quantile, level) => pinball(observed - quantile, levels[level]))),
        };
      });
      const scores = each.flatMap(({ score }) => score);
      const [covered, loss] = [sum(each.map((own) => own.covered)), sum(each.map((own) => own.loss))];
      return { week, rows: rows.length, telling: scores.length, score: sum(scores), covered, loss };
    });
  const usual = sum(weeks.map(({ loss }) => loss)) / sum(weeks.map(({ rows }) => rows)) || 1;
  const column = (name: keyof (typeof weeks)[number], unit = 1): Float32Array =>
    Float32Array.from(weeks, (own) => own[name] / unit);
  return {
    weeks: {
      ...{ week: column('week'), rows: column('rows'), telling: column('telling') },
      ...{ score: column('score'), covered: column('covered'), loss: column('loss', usual) },
    },
    habit: findHabit(sample, times, judged),
  };
}
