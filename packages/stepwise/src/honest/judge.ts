// The tests of a step's winner, on honest forests.
import { both, type Outcomes, type Procedure, range } from '@forestep/core';
import { type Fit, readRisk } from '../designs.js';
import type { Step } from '../result.js';
import type { Candidate, Frame, SelectionSpec } from '../spec.js';
import { binomialTest, FEWEST_PAIRS, nameStep, passes, shadowCheck } from '../tests.js';
import { type Entry, enterSingles } from './contest.js';
import { makeFit } from './fits.js';

/** A position says where a selection stands. The outcomes of the fits of `singles` are known. */
export interface Position {
  spec: SelectionSpec;
  chosen: Candidate[];
  singles: Entry[];
  outcomes: Outcomes;
}

export interface Verdict {
  step: Step;
  winner: Entry;
  /** The selection moves to this position if the winner enters. */
  next: Position;
}

/** Runs the next step's fits, and counts those that the winner improved. */
function* testByNextStep(
  { spec, chosen, singles, outcomes }: Position,
  { entrants }: Entry,
): Procedure<Fit, { binomial: Step['binomial']; next: Position }> {
  const joined = [...chosen, ...entrants];
  const next = enterSingles(spec, joined);
  const without = new Map(singles.map((entry) => [entry.entrants[0], entry.fit]));
  const compared = next.map((entry): Fit[] => [without.get(entry.entrants[0]) as Fit, entry.fit]);
  const fillers = range(spec.settings.shadows > 0 ? FEWEST_PAIRS - compared.length : 0).map((shadow) =>
    [chosen, joined].map((own) => makeFit(spec, own, [{ ...entrants[0], shadow }])),
  );
  yield { title: nameStep(spec, joined), tasks: [...next.map(({ fit }) => fit), ...fillers.flat()] };
  return {
    binomial: binomialTest(
      [...compared, ...fillers].map(([before, after]) => [readRisk(outcomes, before), readRisk(outcomes, after)]),
    ),
    next: { spec, chosen: joined, singles: next, outcomes },
  };
}

/**
 * A shadow's risk has a long tail towards low values, as a chi-squared gain has. The tail is longest where there are few
 * ways to be lucky: in a forest of few variables, and on blocks.
 */
function skewOfShadows(variables: number, { blocks }: Frame): number {
  const isBlocked = blocks !== undefined && (blocks.grouped || blocks.length > 1);
  return (isBlocked ? 1.5 : 1) / variables ** 2;
}

/** Compares the winner, which is the best of `contestants`, with shuffled copies of itself. */
function* testByShadows(
  { spec, chosen, outcomes }: Position,
  { entrants, fit }: Entry,
  contestants: number,
): Procedure<Fit, Step['shadow']> {
  if (spec.settings.shadows === 0) return undefined;
  // Each entrant of a pair has to beat its shadows with the other one in, so neither rides on the other.
  const shadows = entrants.map((entrant) => {
    const partners = entrants.filter((other) => other !== entrant);
    const alike = chosen.length + partners.length > 0;
    return range(spec.settings.shadows).map((shadow) =>
      makeFit(spec, chosen, [...partners, { ...entrant, shadow, alike }]),
    );
  });
  yield { title: `${nameStep(spec, chosen)} shadows`, tasks: shadows.flat() };
  const skew = skewOfShadows(chosen.length + 1, spec.frame);
  return shadows
    .map((fits) => fits.map((own) => readRisk(outcomes, own)))
    .map((risks) => shadowCheck(readRisk(outcomes, fit), risks, contestants, skew))
    .sort((a, b) => b.p - a.p)[0];
}

/** Tests the best of the `entries`, whose outcomes are known. It is the best of `contestants` in all. */
export function* judge(position: Position, entries: Entry[], contestants: number): Procedure<Fit, Verdict> {
  const riskOf = ({ fit }: Entry): number => readRisk(position.outcomes, fit);
  // Entries are in order of name, so that is how ties go.
  const winner = entries.reduce((best, entry) => (riskOf(entry) < riskOf(best) ? entry : best));
  const [{ binomial, next }, shadow] = yield* both(
    testByNextStep(position, winner),
    testByShadows(position, winner, contestants),
  );
  const step: Step = {
    winner: winner.fit.label,
    pair: winner.entrants.length > 1 ? winner.entrants.map(({ name }) => name) : undefined,
    accepted: passes({ binomial, shadow }, position.spec.settings),
    risks: Object.fromEntries(entries.map((entry) => [entry.fit.label, riskOf(entry)])),
    binomial,
    shadow,
  };
  return { step, winner, next };
}
