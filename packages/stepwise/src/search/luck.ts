// The best of many candidates looks better than it is, as the best of many forecasters does in one season. All that the
// search allows for that is here.
import { both, mean, type Procedure } from '@forestep/core';
import type { Search } from '../methods/boosted-designs.js';
import type { Candidate } from '../spec.js';
import type { SelectionTask } from '../tasks.js';
import { shadowCheck } from '../tests.js';
import { type Score, scoreAll, screenWithShuffles, tasksOfAll } from './sets.js';

/** A winner is the best of several finalists and swaps too. With less, 50 rows by 5,000 keep variables of noise. */
const LUCK_OVER_SCREEN = 1.5;

/**
 * Returns the share by which a variable that has not proved itself makes a risk too low. The best of many variables of
 * noise seems to gain their logarithm times what a shadow does, and the `place`th of a set is only the `place`th best. A
 * `gain` far beyond that is no luck.
 */
export function estimateLuck(
  ofShadows: number[],
  gain: number,
  { contestants, place }: Record<'contestants' | 'place', number>,
): number {
  const luck = LUCK_OVER_SCREEN * mean(ofShadows) * Math.log(1 + contestants / place);
  return gain > luck ? luck * (luck / gain) ** 2 : luck;
}

/** What is left among the candidates decides how a larger set is held against a smaller one. */
export interface Caution {
  /** It has to lead by this many standard errors. */
  errors: number;
  /** Its luck counts against it beyond this share of its risk. */
  freeLuck: number;
  /** A variable is added if it beats its shadows at this share of `alpha`, unless the score is then `veto` errors worse. */
  proof: { share: number; veto: number };
  /** The search tries `sizes` past the set that leads, and more by this `share` of that set's own size. */
  patience: { sizes: number; share: number };
  /** The risk on all candidates, which nothing selected. Luck takes no set's risk above it. */
  riskOfAll?: number;
}

/** Noise has three ways into a selection: by a lead, by proving itself, and by passing for signal. They share `alpha`. */
const SHARE_OF_ALPHA = 0.25;

/** A lead is then mostly chance. At two errors, very skewed responses kept a variable of noise in one table of seven. */
export const WHERE_NOISE_IS_LEFT: Caution = {
  errors: 3,
  proof: { share: SHARE_OF_ALPHA, veto: 3 },
  freeLuck: 0,
  patience: { sizes: 3, share: 0 },
};
/** Many faint variables then add up, and the quick model sees less of that than the final one. */
const WHERE_SIGNAL_IS_LEFT: Caution = {
  errors: 0.25,
  proof: { share: 1, veto: 1 },
  freeLuck: 0.2,
  patience: { sizes: 6, share: 0.7 },
};

/** The sum of many gains is less skewed than one. */
const SKEW_OF_SUMS = 1;
/** On noise, the model on all candidates gained at most 2% from 45 rows on. */
const LEAST_GAIN_OF_ALL = 0.04;

/**
 * Says what is left outside a set, to which no single candidate adds. Signal is, if the candidates together explain
 * more of its errors than of shuffled ones. Where the set has none of them yet, as when only differences of wavelengths
 * tell anything, the model on all of them may show it too.
 */
export function* chooseCaution(
  search: Search,
  { members, score }: { members: Candidate[]; score: Score },
): Procedure<SelectionTask, Caution> {
  const title = 'all candidates';
  const [{ real, shuffled }, [ofAll]] = yield* both<SelectionTask, { real: number; shuffled: number[] }, Score[]>(
    screenWithShuffles(search, members, title),
    scoreAll(title, tasksOfAll(search)),
  );
  const { p } = shadowCheck(
    -real,
    shuffled.map((gain) => -gain),
    1,
    SKEW_OF_SUMS,
  );
  const isEmpty = members.length === search.start.length;
  const helpTogether = isEmpty && ofAll && score.risk - ofAll.risk > LEAST_GAIN_OF_ALL * Math.abs(score.risk);
  return p < SHARE_OF_ALPHA * search.settings.alpha || helpTogether
    ? { ...WHERE_SIGNAL_IS_LEFT, riskOfAll: ofAll?.risk }
    : WHERE_NOISE_IS_LEFT;
}
