// The tests of a step's winner.
import { both, mean, type Outcomes, type Procedure, range } from '@forestep/core';
import { type Entry, holdFinal, listPairs, listSingles, shorten } from './contest.js';
import { type Fit, readRisk } from './designs.js';
import { fitsOnTop, makeFit } from './fits.js';
import { methodOf, type Search } from './methods/index.js';
import type { Step } from './result.js';
import type { Candidate, SelectionSpec } from './spec.js';
import type { SelectionTask } from './tasks.js';
import { binomialTest, shadowCheck } from './tests.js';

/** Shadows fill the binomial test up to this many pairs. */
const FEWEST_PAIRS = 10;
/** The other shadows are fitted only if these leave the verdict in doubt. */
export const FIRST_SHADOWS = 8;
/** A verdict is plain at this share of alpha. Each sample of the rows adds about that share to the false alarms. */
const PLAIN = 0.1;

/** A position says where a selection stands. The outcomes of the heats of `singles` are known. */
export interface Position {
  /** The rows of the search, with what the fits on top of `chosen` share. */
  search: Search;
  chosen: Candidate[];
  singles: Entry[];
  outcomes: Outcomes;
}

export interface Verdict {
  step: Step;
  winner: Entry;
  /** The selection moves to this position if the winner enters. It is known once the binomial test has been made. */
  next?: Position;
}

interface Lookahead {
  binomial: Step['binomial'];
  next: Position;
}

export function nameStep({ start }: SelectionSpec, chosen: Candidate[]): string {
  return `step ${chosen.length - start.length + 1}`;
}

/** Runs the next step's heats, and counts those that the winner improved. */
export function* testByNextStep(
  { search: spec, chosen, singles, outcomes }: Position,
  { entrants }: Entry,
): Procedure<SelectionTask, Lookahead> {
  const joined = [...chosen, ...entrants];
  const search = yield* methodOf(spec.settings).prepare(spec, joined, nameStep(spec, joined));
  const next = listSingles(search, joined);
  const without = new Map(singles.map((entry) => [entry.entrants[0], entry.heat]));
  const compared = next.map((entry): Fit[] => [without.get(entry.entrants[0]) as Fit, entry.heat]);
  const fillers = range(spec.settings.shadows > 0 ? FEWEST_PAIRS - compared.length : 0).map((shadow) =>
    [makeFit(spec, chosen, [{ ...entrants[0], shadow }]), makeFit(search, joined, [{ ...entrants[0], shadow }])].map(
      (fit) => shorten(spec, fit),
    ),
  );
  yield { title: nameStep(spec, joined), tasks: [...next.map(({ heat }) => heat), ...fillers.flat()] };
  return {
    binomial: binomialTest(
      [...compared, ...fillers].map(([before, after]) => [readRisk(outcomes, before), readRisk(outcomes, after)]),
    ),
    next: { search, chosen: joined, singles: next, outcomes },
  };
}

/** Compares the winner, which is the best of `contestants`, with shuffled copies of itself. */
function* testByShadows(
  { search: spec, chosen, outcomes }: Position,
  { entrants, fit }: Entry,
  contestants: number,
): Procedure<Fit, Step['shadow']> {
  const { alpha, shadows: all } = spec.settings;
  if (all === 0) return undefined;
  const method = methodOf(spec.settings);
  const skew = method.skewOfShadows(chosen.length + 1, spec.frame);
  const risk = readRisk(outcomes, fit);
  const fitWith = fitsOnTop(spec, chosen);

  function* check(count: number): Procedure<Fit, NonNullable<Step['shadow']>> {
    // Each entrant of a pair has to beat its shadows with the other one in, so neither rides on the other.
    const shadows = entrants.map((entrant) => {
      const partners = entrants.filter((other) => other !== entrant);
      const alike = chosen.length + partners.length > 0;
      return range(count).map((shadow) => fitWith([...partners, { ...entrant, shadow, alike }]));
    });
    yield { title: `${nameStep(spec, chosen)} shadows`, tasks: shadows.flat() };
    const risks = shadows.map((fits) => fits.map((own) => readRisk(outcomes, own)));
    return risks.map((own) => shadowCheck(risk, own, contestants, skew)).sort((a, b) => b.p - a.p)[0];
  }

  if (method.takesShortcuts(spec.settings) && all > FIRST_SHADOWS) {
    const first = yield* check(FIRST_SHADOWS);
    const withTwiceTheLead = shadowCheck(2 * risk - mean(first.risks), first.risks, contestants, skew);
    if (spec.isPreliminary || first.p < PLAIN * alpha || withTwiceTheLead.p >= 2 * alpha) return first;
  }
  return yield* check(all);
}

/** Tests the best of the `entries`, which is the best of `contestants` in all. */
function* judge(position: Position, entries: Entry[], contestants: number): Procedure<SelectionTask, Verdict> {
  const { search: spec } = position;
  const { alpha } = spec.settings;
  const beatsShadows = (shadow: Step['shadow']): boolean =>
    (shadow?.p ?? 0) < (spec.isPreliminary ? PLAIN * alpha : alpha);
  const { winner, risks, short } = yield* holdFinal(entries, position.outcomes, nameStep(spec, position.chosen));
  const byShadows = testByShadows(position, winner, contestants);
  const byNextStep = testByNextStep(position, winner);
  function* inTurn(): Procedure<SelectionTask, [Lookahead | undefined, Step['shadow']]> {
    const shadow = yield* byShadows;
    return [beatsShadows(shadow) ? yield* byNextStep : undefined, shadow];
  }
  const [ahead, shadow] = yield* methodOf(spec.settings).takesShortcuts(spec.settings)
    ? inTurn()
    : both<SelectionTask, Lookahead, Step['shadow']>(byNextStep, byShadows);
  const binomial = ahead?.binomial ?? binomialTest([]);
  const step: Step = {
    winner: winner.fit.label,
    pair: winner.entrants.length > 1 ? winner.entrants.map(({ name }) => name) : undefined,
    accepted: binomial.p < alpha && beatsShadows(shadow),
    risks,
    short,
    rows: spec.isPreliminary ? spec.frame.rows : undefined,
    binomial,
    shadow,
  };
  return { step, winner, next: ahead?.next };
}

export function judgeBestSingle(position: Position): Procedure<SelectionTask, Verdict> {
  return judge(position, position.singles, position.singles.length);
}

/** There is no verdict unless pairs were asked for and two candidates are left. */
export function* judgeBestPair(position: Position): Procedure<SelectionTask, Verdict | undefined> {
  const pairs = listPairs(position.search, position.chosen, position.singles, position.outcomes);
  if (pairs.length === 0) return undefined;
  yield { title: 'pairs', tasks: pairs.map(({ heat }) => heat) };
  return yield* judge(position, pairs, position.singles.length + pairs.length);
}
