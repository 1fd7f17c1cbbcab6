// One step's contest, and the tests of its winner.
import { type Outcomes, type Procedure, range } from '@forestep/core';
import { type Fit, fitOf, riskOf } from './fits.js';
import type { Step } from './result.js';
import { isHonest } from './settings.js';
import type { Candidate, SelectionSpec } from './spec.js';
import { binomialTest, RESIDUAL_SKEW, shadowCheck, shadowSkew } from './tests.js';

/** Shadows fill the binomial test up to this many pairs. */
const FEWEST_PAIRS = 10;

/** What competes in a step: one candidate, or two that are tried as a pair. */
export interface Entry {
  members: Candidate[];
  fit: Fit;
}

/** Where a selection stands. The outcomes of `singles` are known. */
export interface Position {
  chosen: Candidate[];
  singles: Entry[];
  outcomes: Outcomes;
}

export interface Verdict {
  step: Step;
  /** Where the selection stands if the winner enters. The binomial test has already needed those fits. */
  next: Position;
  fit: Fit;
}

function makeEntry(spec: SelectionSpec, chosen: Candidate[], members: Candidate[]): Entry {
  const name = members.map((member) => member.name).join('+');
  return { members, fit: { ...fitOf(spec, chosen, members), candidate: name, label: name } };
}

/** Each remaining candidate on top of those already in, in order of name. */
export function listSingles(spec: SelectionSpec, chosen: Candidate[]): Entry[] {
  return spec.candidates
    .filter((candidate) => !chosen.includes(candidate))
    .map((candidate) => makeEntry(spec, chosen, [candidate]));
}

/** All pairs if the budget allows, and otherwise those among the candidates that did best alone. */
function listPairs(spec: SelectionSpec, { chosen, singles, outcomes }: Position): Entry[] {
  const affordable = Math.floor((1 + Math.sqrt(1 + 8 * (spec.settings.pairs ?? 0))) / 2);
  const best = new Set(
    singles.toSorted((a, b) => riskOf(outcomes, a.fit) - riskOf(outcomes, b.fit)).slice(0, affordable),
  );
  const pool = singles.filter((entry) => best.has(entry)).flatMap(({ members }) => members);
  return pool.flatMap((first, index) =>
    pool.slice(index + 1).map((second) => makeEntry(spec, chosen, [first, second])),
  );
}

/** Tests the best of the `entries`, which is the best of `contestants` in all. */
function* judge(
  spec: SelectionSpec,
  position: Position,
  entries: Entry[],
  contestants: number,
): Procedure<Fit, Verdict> {
  const { alpha, shadows: shadowCount } = spec.settings;
  const { chosen, outcomes } = position;
  const risk = (fit: Fit): number => riskOf(outcomes, fit);
  // Entries are in order of name, so that is how ties go.
  const { members, fit } = entries.reduce((best, entry) => (risk(entry.fit) < risk(best.fit) ? entry : best));
  const joined = [...chosen, ...members];
  const next = listSingles(spec, joined);

  const without = new Map(position.singles.map((entry) => [entry.members[0], entry.fit]));
  const compared = next.map((entry): [Fit, Fit] => [without.get(entry.members[0]) as Fit, entry.fit]);
  const fillers = range(shadowCount > 0 ? FEWEST_PAIRS - compared.length : 0).map(
    (shadow) => [chosen, joined].map((base) => fitOf(spec, base, [{ ...members[0], shadow }])) as [Fit, Fit],
  );
  // Each member of a pair has to beat its shadows with the other one in, so neither rides on the other.
  const shadows = members.map((member) => {
    const partners = members.filter((other) => other !== member);
    return range(shadowCount).map((shadow) =>
      fitOf(spec, chosen, [...partners, { ...member, shadow, alike: joined.length > 1 }]),
    );
  });

  const title = `step ${joined.length - spec.start.length + 1}`;
  yield { title, tasks: [...next.map((entry) => entry.fit), ...fillers.flat(), ...shadows.flat()] };

  const binomial = binomialTest([...compared, ...fillers].map(([before, after]) => [risk(before), risk(after)]));
  const skew = isHonest(spec.settings) ? shadowSkew(chosen.length + 1, spec.frame.blocks) : RESIDUAL_SKEW;
  const checks =
    shadowCount > 0 ? shadows.map((fits) => shadowCheck(risk(fit), fits.map(risk), contestants, skew)) : [];
  const shadow = checks.sort((a, b) => b.p - a.p).at(0);
  const step: Step = {
    winner: fit.label,
    pair: members.length > 1 ? members.map(({ name }) => name) : undefined,
    accepted: binomial.p < alpha && (shadow?.p ?? 0) < alpha,
    risks: Object.fromEntries(entries.map((entry) => [entry.fit.label, risk(entry.fit)])),
    binomial,
    shadow,
  };
  return { step, fit, next: { chosen: joined, singles: next, outcomes } };
}

export function judgeBestSingle(spec: SelectionSpec, position: Position): Procedure<Fit, Verdict> {
  return judge(spec, position, position.singles, position.singles.length);
}

/** There is no verdict unless pairs were asked for and two candidates are left. */
export function* judgeBestPair(spec: SelectionSpec, position: Position): Procedure<Fit, Verdict | undefined> {
  const pairs = listPairs(spec, position);
  if (pairs.length === 0) return undefined;
  yield { title: 'pairs', tasks: pairs.map(({ fit }) => fit) };
  return yield* judge(spec, position, pairs, position.singles.length + pairs.length);
}
