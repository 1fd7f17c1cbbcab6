// A step is one variable's entry into a set, with what the two tests say of it. Both work on the screen's risks.
import { both, mean, type Procedure, together } from '@forestep/core';
import type { Search } from '../methods/boosted-designs.js';
import type { Step } from '../result.js';
import type { Candidate } from '../spec.js';
import type { SelectionTask } from '../tasks.js';
import { binomialTest, FEWEST_PAIRS, nameStep, passes, shadowCheck } from '../tests.js';
import { estimateLuck } from './luck.js';
import { type Score, scoreAll, scoreTask, screenCandidates, screenShadows } from './sets.js';

/** A gain is the best of several chi-squared statistics. This skew gave noise the right share of small p-values. */
const SKEW_OF_GAINS = 2.5;

function expectRisk({ risk }: Score, gain: number): number {
  return risk - gain * Math.abs(risk);
}

/** The shadows also measure luck and fill the binomial test, for which this many are enough. */
function countShadows({ settings }: Search): number {
  return Math.max(settings.shadows, FEWEST_PAIRS);
}

interface Check {
  p: number;
  gain: number;
  /** The gain of each shadow. */
  ofShadows: number[];
  luck: number;
}

/** Holds an entrant, which is the best of `contestants`, against shuffled copies of itself. */
export function* checkEntrant(
  search: Search,
  members: Candidate[],
  entrant: Candidate,
  { title, contestants }: { title: string; contestants: number },
): Procedure<SelectionTask, Check> {
  const { shadows, alpha } = search.settings;
  const { gain, ofShadows } = yield* screenShadows(search, members, { entrant, shadows: countShadows(search) }, title);
  const risks = ofShadows.slice(0, shadows || undefined).map((own) => -own);
  const { p } = shadowCheck(-gain, risks, contestants, SKEW_OF_GAINS);
  const place = members.length - search.start.length + 1;
  return { p, gain, ofShadows, luck: p < alpha ? 0 : estimateLuck(ofShadows, gain, { contestants, place }) };
}

export interface Entry {
  /** Its `accepted` says whether it passed the tests. */
  step: Step;
  gain: number;
  luck: Map<Candidate, number>;
}

/** Tests the entry of one candidate, or of the best pair among those with the `pairRisks`. */
export function* testEntry(
  search: Search,
  members: Candidate[],
  entrants: Candidate[],
  pairRisks?: Record<string, number>,
): Procedure<SelectionTask, Entry> {
  const title = nameStep(search, members);
  const sets = [members, [...members, ...entrants]];
  const scores = yield* scoreAll(
    title,
    sets.map((own) => scoreTask(search, own)),
  );
  const left = search.start.length + search.candidates.length - members.length;
  const contestants = left + Object.keys(pairRisks ?? {}).length;
  // Each entrant of a pair has to beat its shadows with the other one in, so neither rides on the other.
  const withPartners = (entrant: Candidate): Candidate[] => sets[1].filter((member) => member !== entrant);
  const fillers = search.settings.shadows > 0 ? Math.max(0, FEWEST_PAIRS - left + entrants.length) : 0;
  function* listGains(side: number): Procedure<SelectionTask, { named: Map<Candidate, number>; filled: number[] }> {
    const shadows = { entrant: entrants[0], shadows: countShadows(search) };
    const named = yield* screenCandidates(search, sets[side], title);
    const ofShadows = fillers > 0 ? (yield* screenShadows(search, sets[side], shadows, title)).ofShadows : [];
    return { named, filled: ofShadows.slice(0, fillers) };
  }
  const [[before, after], checks] = yield* both(
    together([0, 1].map(listGains)),
    together(entrants.map((entrant) => checkEntrant(search, withPartners(entrant), entrant, { title, contestants }))),
  );

  const { p, gain, ofShadows } = checks.reduce((worst, check) => (check.p > worst.p ? check : worst));
  // The screen does not leave rows out, which would cost the winner twice what a shadow seems to gain.
  const entered = gain - 2 * mean(ofShadows);
  const compare = (without: number, with_: number): [number, number] => [1 - without, (1 - entered) * (1 - with_)];
  const binomial = binomialTest([
    ...[...after.named].map(([other, own]) => compare(before.named.get(other) as number, own)),
    ...after.filled.map((own, at) => compare(before.filled[at], own)),
  ]);
  const risks = ofShadows.slice(0, search.settings.shadows).map((gain) => expectRisk(scores[0], gain));
  const shadow = risks.length > 0 ? { p, risks } : undefined;
  const names = entrants.map(({ name }) => name);
  const step: Step = {
    winner: names.join('+'),
    pair: pairRisks && names,
    accepted: passes({ binomial, shadow }, search.settings),
    risks:
      pairRisks ?? Object.fromEntries([...before.named].map(([{ name }, own]) => [name, expectRisk(scores[0], own)])),
    modelRisk: scores[1].risk,
    binomial,
    shadow,
  };
  return { step, gain, luck: new Map(entrants.map((entrant, at) => [entrant, checks[at].luck])) };
}
