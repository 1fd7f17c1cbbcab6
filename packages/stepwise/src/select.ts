// Forward selection. The fits of one step also decide whether the winner of the step before is accepted.
import { type Outcomes, type Procedure, range } from '@forestep/core';
import { type Fit, fitOf, riskOf } from './fits.js';
import type { Selection, Step } from './result.js';
import type { Candidate, SelectionSpec } from './spec.js';
import { binomialTest, shadowCheck, shadowSkew } from './tests.js';

/** Shadows fill the binomial test up to this many pairs. */
const FEWEST_PAIRS = 10;

/** Each remaining candidate's fit on top of those already in. */
function contest(spec: SelectionSpec, chosen: Candidate[]): Map<Candidate, Fit> {
  const remaining = spec.candidates.filter((candidate) => !chosen.includes(candidate));
  return new Map(remaining.map((candidate) => [candidate, fitOf(spec, [...chosen, candidate], candidate.name)]));
}

/** Candidates are in order of name, so that is how ties go. */
function winnerOf(fits: Map<Candidate, Fit>, outcomes: Outcomes): [Candidate, Fit] {
  return [...fits].reduce((best, entry) => (riskOf(outcomes, entry[1]) < riskOf(outcomes, best[1]) ? entry : best));
}

interface Trial {
  winner: Candidate;
  fits: Map<Candidate, Fit>;
  next: Map<Candidate, Fit>;
}

function* judge(spec: SelectionSpec, chosen: Candidate[], { winner, fits, next }: Trial): Procedure<Fit, Step> {
  const { alpha, shadows: shadowCount } = spec.settings;
  const withShadow = (base: Candidate[], shadow: number): Fit => fitOf(spec, [...base, { ...winner, shadow }]);
  const shadows = range(shadowCount).map((shadow) =>
    fitOf(spec, [...chosen, { ...winner, shadow, alike: chosen.length > 0 }]),
  );
  const pairs: [Fit, Fit][] = [...next].map(([candidate, fit]) => [fits.get(candidate) as Fit, fit]);
  const fillers = range(shadowCount > 0 ? FEWEST_PAIRS - pairs.length : 0).map((shadow): [Fit, Fit] => [
    withShadow(chosen, shadow),
    withShadow([...chosen, winner], shadow),
  ]);

  const title = `step ${chosen.length - spec.start.length + 2}`;
  const outcomes = yield { title, tasks: [...next.values(), ...fillers.flat(), ...shadows] };

  const risk = (fit: Fit): number => riskOf(outcomes, fit);
  const skew = shadowSkew(chosen.length + 1, (spec.frame.blocks?.length ?? 1) > 1);
  const binomial = binomialTest([...pairs, ...fillers].map(([without, with_]) => [risk(without), risk(with_)]));
  const shadow =
    shadowCount > 0 ? shadowCheck(risk(fits.get(winner) as Fit), shadows.map(risk), fits.size, skew) : undefined;
  return {
    winner: winner.name,
    accepted: binomial.p < alpha && (shadow?.p ?? 0) < alpha,
    risks: Object.fromEntries([...fits].map(([{ name }, fit]) => [name, risk(fit)])),
    binomial,
    shadow,
  };
}

/** `onStep` hears of each step as it is decided, which lets a viewer show a run that is still going. */
export function* selectVariables(spec: SelectionSpec, onStep?: (step: Step) => void): Procedure<Fit, Selection> {
  const { alpha, maxSteps } = spec.settings;
  const chosen = [...spec.start];
  const baseline = fitOf(spec, []);
  const start = fitOf(spec, chosen);
  let fits = contest(spec, chosen);
  const outcomes = yield { title: 'step 1', tasks: [baseline, start, ...fits.values()] };

  const steps: Step[] = [];
  const finish = (reason: Selection['stop']['reason']): Selection => ({
    selected: chosen.map(({ name }) => name),
    baselineRisk: riskOf(outcomes, baseline),
    startRisk: spec.start.length > 0 ? riskOf(outcomes, start) : undefined,
    risk: riskOf(outcomes, fitOf(spec, chosen)),
    stop: { reason },
    steps,
  });

  while (fits.size > 0) {
    if (steps.length === maxSteps) return finish('max-steps');
    const [winner] = winnerOf(fits, outcomes);
    const next = contest(spec, [...chosen, winner]);
    const step = yield* judge(spec, chosen, { winner, fits, next });
    steps.push(step);
    onStep?.(step);
    if (!step.accepted) return finish(step.binomial.p < alpha ? 'shadow' : 'binomial');
    chosen.push(winner);
    fits = next;
  }
  return finish('exhausted');
}

export function membersOf({ start, candidates }: SelectionSpec, names: readonly string[]): Candidate[] {
  const all = new Map([...start, ...candidates].map((candidate) => [candidate.name, candidate]));
  return names.map((name) => all.get(name) as Candidate);
}
